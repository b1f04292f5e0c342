//! One sort for every type. Each use of the standard one compiles a copy of its own, which users
//! would wait for.

/// A stable sort that calls `key` once per item.
pub(crate) fn sort_by_number<T>(items: &mut [T], key: impl FnMut(&T) -> f64) {
    let mut order = ranked(items.iter().map(key).collect());
    for first in 0..order.len() {
        // Goes round one cycle of the permutation, and marks each place on it as settled.
        let mut place = first;
        while order[place] != first {
            items.swap(place, order[place]);
            place = std::mem::replace(&mut order[place], place);
        }
        order[place] = place;
    }
}

fn ranked(keys: Vec<f64>) -> Vec<usize> {
    let mut keyed: Vec<(f64, usize)> = keys.into_iter().zip(0..).collect();
    keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    keyed.into_iter().map(|entry| entry.1).collect()
}

#[test]
fn it_agrees_with_the_standard_stable_sort() {
    let mut rng = fastrand::Rng::with_seed(1);
    for len in 0..200 {
        let mut items: Vec<(i8, usize)> = (0..len).map(|k| (rng.i8(-20..20), k)).collect();
        let mut expected = items.clone();
        expected.sort_by_key(|item| item.0);
        sort_by_number(&mut items, |item| item.0.into());
        assert_eq!(items, expected);
    }
}
