use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use ppd_core::exec::Exec;
use ppd_core::Error;

#[test]
fn results_come_in_order() {
    let task = |index: usize| {
        std::thread::sleep(Duration::from_micros(300 * (index as u64 % 3)));
        Ok(index)
    };
    let results = Exec::new(3, &|_, _, _| true).map("", 50, task).unwrap();
    assert_eq!(results, (0..50).collect::<Vec<_>>());
}

#[test]
fn cancelling_stops_the_workers() {
    for threads in [1, 2] {
        let started = AtomicUsize::new(0);
        let task = |_| {
            std::thread::sleep(Duration::from_millis(5));
            Ok(started.fetch_add(1, Ordering::Relaxed))
        };
        assert_eq!(Exec::new(threads, &|_, _, _| false).map("", 5000, task), Err(Error::Cancelled));
        assert!(started.into_inner() < 5000);
    }
}

#[test]
fn a_failed_task_fails_the_whole() {
    let task = |index| if index == 7 { Err(Error::Numerical { step: "seven" }) } else { Ok(()) };
    assert_eq!(
        Exec::new(2, &|_, _, _| true).map("", 20, task),
        Err(Error::Numerical { step: "seven" })
    );
}
