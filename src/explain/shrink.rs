//! Shrinking an unsolvable set by deletion: large chunks first, and in rounds with growing time
//! slices, so that a hard subset is put off until the easy deletions have made it smaller.

use std::time::Duration;

const GROWTH: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Solvable,
    Unsolvable,
    NeedsTime,
    /// Undecided for a reason that more time does not mend.
    Hopeless,
}

#[derive(Clone)]
pub struct Member<T> {
    pub item: T,
    /// Whether the set is known to be solvable without it. That stays so as the set shrinks.
    pub is_necessary: bool,
}

impl<T> Member<T> {
    pub fn open(item: T) -> Self {
        Self { item, is_necessary: false }
    }
}

type Judge<'a, T> = dyn FnMut(&[&Member<T>], Duration) -> Verdict + 'a;

pub struct Shrinker<'a, T> {
    pub first_slice: Duration,
    pub time_left: &'a dyn Fn() -> Duration,
    /// Decides a subset within a time slice.
    pub judge: &'a mut Judge<'a, T>,
}

impl<T> Shrinker<'_, T> {
    /// `members` is unsolvable, before and after.
    pub fn shrink(&mut self, members: &mut Vec<Member<T>>) {
        let mut slice = self.first_slice;
        while self.round(members, slice) {
            slice = slice.saturating_mul(GROWTH);
        }
    }

    /// Tries to drop each member that is not known to be necessary. True if another round may help.
    fn round(&mut self, members: &mut Vec<Member<T>>, slice: Duration) -> bool {
        let open: Vec<_> = (0..members.len()).filter(|&at| !members[at].is_necessary).collect();
        let (mut kept, mut chunks) = (vec![true; members.len()], vec![&open[..]]);
        let (mut has_dropped, mut needs_time) = (false, false);
        while let Some(chunk) = chunks.pop().filter(|chunk| !chunk.is_empty()) {
            chunk.iter().for_each(|&at| kept[at] = false);
            let rest: Vec<_> = members.iter().zip(&kept).filter(|m| *m.1).map(|m| m.0).collect();
            let left = (self.time_left)();
            let verdict = match left {
                // The empty plan satisfies the empty goal.
                _ if rest.is_empty() => Verdict::Solvable,
                Duration::ZERO => Verdict::Hopeless,
                // No search may take the time of all that come after it.
                _ => {
                    (self.judge)(&rest, slice.min(if chunks.is_empty() { left } else { left / 2 }))
                }
            };
            if verdict == Verdict::Unsolvable {
                has_dropped = true;
                continue;
            }
            chunk.iter().for_each(|&at| kept[at] = true);
            if let [single] = *chunk {
                members[single].is_necessary = verdict == Verdict::Solvable;
                needs_time |= verdict == Verdict::NeedsTime;
            } else if !left.is_zero() {
                let (first, second) = chunk.split_at(chunk.len() / 2);
                chunks.extend([first, second]);
            }
        }
        let mut kept = kept.into_iter();
        members.retain(|_| kept.next().unwrap_or(true));
        has_dropped || needs_time
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    /// Shrinks `0..count` on a simulated clock. `needs` is the time that a subset takes to decide.
    fn shrunk(
        count: u32,
        conflict: &[u32],
        needs: impl Fn(&[u32]) -> Duration,
    ) -> (Vec<(u32, bool)>, u32) {
        let (left, mut calls) = (Cell::new(1_000 * SECOND), 0);
        let mut members: Vec<_> = (0..count).map(Member::open).collect();
        let judge = &mut |subset: &[&Member<u32>], slice: Duration| {
            let subset: Vec<_> = subset.iter().map(|member| member.item).collect();
            calls += 1;
            left.set(left.get() - needs(&subset).min(slice));
            match conflict.iter().all(|item| subset.contains(item)) {
                _ if needs(&subset) > slice => Verdict::NeedsTime,
                true => Verdict::Unsolvable,
                false => Verdict::Solvable,
            }
        };
        Shrinker { first_slice: SECOND, time_left: &|| left.get(), judge }.shrink(&mut members);
        (members.iter().map(|member| (member.item, member.is_necessary)).collect(), calls)
    }

    #[test]
    fn a_small_conflict_among_many_takes_few_searches() {
        let (found, calls) = shrunk(1_000, &[17, 803], |_| Duration::ZERO);
        assert_eq!(found, [(17, true), (803, true)]);
        assert!(calls <= 40, "{calls}");
    }

    #[test]
    fn hard_subsets_are_put_off_until_they_are_easy() {
        let needs = |subset: &[u32]| {
            let is_proved = subset.contains(&2) && subset.contains(&13);
            if is_proved || subset.len() < 3 { Duration::ZERO } else { Duration::MAX }
        };
        assert_eq!(shrunk(16, &[2, 13], needs).0, [(2, true), (13, true)]);
    }

    #[test]
    fn what_is_never_decided_is_kept_and_not_called_necessary() {
        let needs = |subset: &[u32]| if subset.contains(&5) { SECOND } else { Duration::MAX };
        assert_eq!(shrunk(8, &[1], needs).0, [(1, true), (5, false)]);
    }
}
