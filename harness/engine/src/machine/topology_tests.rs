//! Placement on described machines. They are test fixtures, not hardware that anything ran on.

use super::*;

struct Described(tempfile::TempDir);

impl Described {
    /// `layout` gives each CPU's (core, cache, socket); a socket is also a NUMA node.
    fn new(count: usize, layout: impl Fn(usize) -> (usize, usize, usize)) -> Self {
        let machine = Self(tempfile::tempdir().unwrap());
        let all = |same: &dyn Fn(usize) -> bool| {
            format_cpu_list(&(0..count).filter(|&it| same(it)).collect::<Vec<_>>())
        };
        for cpu in 0..count {
            let (core, cache, socket) = layout(cpu);
            let write = |name: &str, text: &str| {
                machine.write(&format!("sys/devices/system/cpu/cpu{cpu}/{name}"), text)
            };
            write("topology/thread_siblings_list", &all(&|it| layout(it).0 == core));
            write("topology/physical_package_id", &socket.to_string());
            write("cache/index0/shared_cpu_list", &cpu.to_string());
            write("cache/index3/shared_cpu_list", &all(&|it| layout(it).1 == cache));
            machine.write(
                &format!("sys/devices/system/node/node{socket}/cpulist"),
                &all(&|it| layout(it).2 == socket),
            );
        }
        machine.write("sys/devices/system/node/online", &format!("0-{}", layout(count - 1).2));
        machine
    }

    fn write(&self, path: &str, text: &str) {
        let path = self.0.path().join(path);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, format!("{text}\n")).unwrap();
    }

    fn topology(&self, allowed: &str) -> Topology {
        Topology::read(&System::at(self.0.path()), &parse_cpu_list(allowed).unwrap())
    }

    fn placements(&self, allowed: &str) -> [Vec<usize>; 2] {
        ["spread", "compact"].map(|pin| self.topology(allowed).placement(pin).unwrap())
    }
}

#[test]
fn two_sockets_with_siblings_numbered_side_by_side() {
    let machine = Described::new(8, |cpu| (cpu / 2, cpu / 4, cpu / 4));
    assert_eq!(machine.placements("0-7"), [[0, 4, 2, 6, 1, 5, 3, 7], [0, 1, 2, 3, 4, 5, 6, 7]]);
    assert_eq!(
        machine.topology("0-7").summary(),
        "8 CPUs, 4 cores, 2 last-level caches, 2 NUMA nodes, 2 sockets"
    );
}

#[test]
fn two_sockets_with_siblings_numbered_in_a_second_half() {
    let machine = Described::new(8, |cpu| (cpu % 4, cpu % 4 / 2, cpu % 4 / 2));
    assert_eq!(machine.placements("0-7"), [[0, 2, 1, 3, 4, 6, 5, 7], [0, 4, 1, 5, 2, 6, 3, 7]]);
}

#[test]
fn performance_cores_come_before_efficiency_cores_and_those_before_siblings() {
    let intel = Described::new(6, |cpu| (if cpu < 4 { cpu / 2 } else { cpu }, 0, 0));
    intel.write("sys/devices/cpu_atom/cpus", "4-5");
    assert_eq!(intel.placements("0-5"), [[0, 2, 4, 5, 1, 3], [0, 1, 2, 3, 4, 5]]);

    let arm = Described::new(4, |cpu| (cpu, 0, 0));
    for (cpu, capacity) in ["400", "400", "1024", "1000"].iter().enumerate() {
        arm.write(&format!("sys/devices/system/cpu/cpu{cpu}/cpu_capacity"), capacity);
    }
    assert_eq!(arm.placements("0-3"), [[2, 3, 0, 1], [2, 3, 0, 1]]);
}

#[test]
fn a_sparse_cpuset_is_never_left() {
    let machine = Described::new(8, |cpu| (cpu / 2, cpu / 4, cpu / 4));
    assert_eq!(machine.placements("1-3,7"), [[1, 7, 2, 3], [1, 2, 3, 7]]);
    let error = machine.topology("1-3,7").placement("3-4").unwrap_err();
    assert_eq!(error.to_string(), "CPU 4 is not one that this process may use (1-3,7)");
}

#[test]
fn of_256_cpus_spread_uses_every_cache_and_then_every_core() {
    let machine = Described::new(256, |cpu| (cpu % 128, cpu % 128 / 8, cpu % 128 / 64));
    let [spread, compact] = machine.placements("0-255");
    assert_eq!(spread[..4], [0, 64, 8, 72]);
    assert_eq!(spread[..16].iter().map(|cpu| cpu / 8).collect::<BTreeSet<_>>().len(), 16);
    assert!(spread[..128].iter().all(|&cpu| cpu < 128));
    assert!(compact[..16].iter().all(|cpu| cpu % 128 < 8));
    assert_eq!(spread.iter().collect::<BTreeSet<_>>().len(), 256);
}

#[test]
fn a_silent_system_is_used_anyway_and_said_to_be_unknown() {
    let machine = Described(tempfile::tempdir().unwrap());
    assert_eq!(machine.placements("0-2"), [[0, 1, 2], [0, 1, 2]]);
    assert_eq!(machine.topology("0-2").summary(), "3 CPUs, layout unknown");
}

#[test]
fn the_tightest_cgroup_quota_limits_the_usable_cpus() {
    let machine = Described::new(8, |cpu| (cpu, 0, 0));
    machine.write("proc/self/cgroup", "0::/jobs/mine");
    machine.write("sys/fs/cgroup/jobs/mine/cpu.max", "max 100000");
    machine.write("sys/fs/cgroup/jobs/cpu.max", "250000 100000");
    assert_eq!(
        (machine.topology("0-7").quota, machine.topology("0-7").usable_cpus()),
        (Some(2.5), 3)
    );

    machine.write("proc/self/cgroup", "4:cpu,cpuacct:/\n3:memory:/");
    machine.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000");
    for (quota, expected) in [("50000", Some(0.5)), ("-1", None)] {
        machine.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", quota);
        assert_eq!(machine.topology("0-7").quota, expected);
    }
}

proptest::proptest! {
    #![proptest_config(crate::testing::seeded())]

    #[test]
    fn a_cpu_list_reads_back(cpus in proptest::collection::vec(0..12usize, 1..20)) {
        assert_eq!(parse_cpu_list(&format_cpu_list(&cpus)), Some(cpus));
    }
}
