use super::*;

const A: [f64; 12] =
    [0.112, 0.087, -0.031, 0.154, 0.098, 0.201, 0.066, -0.012, 0.143, 0.079, 0.125, 0.59];
const B: [f64; 5] = [0.02, -0.04, 0.01, 0.07, -0.015];

fn assert_close(found: Estimate, expected: [f64; 3]) {
    for (found, expected) in [found.value, found.low, found.high].into_iter().zip(expected) {
        assert!((found - expected).abs() < 1e-6, "{found} is not {expected}");
    }
}

#[test]
fn the_median_interval_matches_scipy_quantile_test() {
    let up_to =
        |last: u32| median_interval(&(1..=last).map(f64::from).collect::<Vec<_>>()).unwrap();
    assert_close(up_to(20), [10.5, 6.0, 15.0]);
    assert_close(up_to(9), [5.0, 2.0, 8.0]);
    assert_close(up_to(5), [3.0, 1.0, 5.0]);
    assert_eq!(median_interval(&[]), None);
    assert_close(sign_interval(&A, 0.01), [0.105, -0.012, 0.201]);
    assert_eq!(sign_interval(&B, 0.05).high, f64::INFINITY);
}

#[test]
fn the_mean_interval_matches_scipy_ttest_1samp() {
    assert_close(mean_interval(&A, 0.01), [0.13433333, -0.00695285, 0.27561952]);
}

#[test]
fn the_difference_interval_matches_scipy_ttest_ind() {
    assert_close(difference_interval(&B, &A, 0.0, 0.05), [0.12533333, 0.01995211, 0.23071455]);
    assert_eq!(difference_interval(&[1.0], &[2.0], 0.1, 0.05).high, f64::INFINITY);
}

/// The ends are those of the shifts that SciPy's exact test does not reject.
#[test]
fn the_signed_rank_interval_matches_scipy_wilcoxon() {
    assert_close(signed_rank_interval(&A, 0.05), [0.108000, 0.0500, 0.1775]);
    assert_eq!(signed_rank_interval(&B, 0.05).low, f64::NEG_INFINITY);
}

#[test]
fn spread_and_geometric_mean_match_scipy() {
    assert!((robust_deviation(&A) - 0.0570801854).abs() < 1e-9);
    assert!((geometric_mean(&[1.5, 0.8, 3.0]).unwrap() - 1.5326188648).abs() < 1e-9);
}

#[test]
fn fairness_follows_its_definition() {
    assert_eq!(
        (jain(&[4, 4, 4, 4]), jain(&[8, 0, 0, 0]), jain(&[2, 1])),
        (Some(1.0), Some(0.25), Some(0.9))
    );
    assert_eq!((min_share(&[1, 3]), min_share(&[0, 0]), jain(&[0, 0])), (Some(0.5), None, None));
}

#[test]
fn the_trimmed_mean_matches_scipy_ttest_ind_with_trim() {
    assert_close(trimmed_mean(&A).unwrap().interval(0.05), [0.10800000, 0.06988904, 0.14611096]);
    assert!(trimmed_mean(&[1.0]).is_none());
}

#[test]
fn a_series_that_sticks_has_a_wider_interval_than_the_same_values_mixed() {
    let variance = |spell: usize| {
        trimmed_mean(&Vec::from_iter((0..200).map(|at| (at / spell % 2) as f64))).unwrap().variance
    };
    assert!(variance(25) > 8.0 * variance(1));
}

#[test]
fn the_odds_interval_matches_scipy_binomtest() {
    let shares = odds_interval(9, 2, 0.05).map(|it| 1.0 / (1.0 + (-it).exp()));
    assert!(
        (shares.low - 0.482244).abs() < 1e-4 && (shares.high - 0.977169).abs() < 1e-4,
        "{shares:?}"
    );
    assert_eq!(odds_interval(3, 0, 0.05).high, f64::INFINITY);
}
