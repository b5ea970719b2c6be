//! Keeps the patches that have been made, and chooses those that a view is to show.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Block, CELL_PX, CELLS, Ground, Key, Patch, Site};
use crate::geometry::Bounds;
use crate::scene::{Camera, Mesh, View};
use crate::terrain::Heightmap;

/// Beyond this many patches of one kind, those that the view does not need are dropped.
const MAX_PATCHES: usize = 500;

#[derive(Clone, Copy, PartialEq)]
pub enum Schedule {
    /// Every patch is made before any is given.
    Blocking,
    /// Patches are made in the background, and until then coarser ones stand in for them.
    Background,
}

pub struct Chosen<T> {
    pub patches: Vec<Arc<T>>,
    /// Whether they are as fine as they will get.
    pub is_final: bool,
}

type Slot<T> = Arc<OnceLock<Arc<T>>>;

struct Cache<T>(Mutex<FxHashMap<Key, Slot<T>>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

#[derive(Default)]
pub struct Caches {
    plans: Cache<Mesh>,
    blocks: Cache<Block>,
}

/// The bounds of what is in one list and not in the other.
fn changes<'a, T: 'a>(lists: [Vec<&'a Arc<T>>; 2], bounds: impl Fn(&T) -> Bounds) -> Vec<Bounds> {
    let sets = lists.each_ref().map(|list| {
        list.iter()
            .map(|it| Arc::as_ptr(it))
            .collect::<FxHashSet<_>>()
    });
    let unshared = lists
        .iter()
        .flatten()
        .filter(|it| !sets.iter().all(|set| set.contains(&Arc::as_ptr(it))));
    unshared.map(|it| bounds(it)).collect()
}

impl Caches {
    /// The patches of `old` that are as good for `new`.
    pub fn kept(&self, old: &Site, new: &Site) -> Self {
        if (old.area, old.style, old.theme) != (new.area, new.style, new.theme) {
            return Self::default();
        }
        let corridors = [old, new].map(|it| it.works.corridors());
        let changed = corridors[0].changes(corridors[1], Arc::ptr_eq);
        let roads: Vec<Bounds> = changed
            .iter()
            .flat_map(|id| corridors.map(|it| it.get(id)))
            .flatten()
            .map(|it| it.bounds)
            .collect();
        let covers = changes([old, new].map(|it| it.covers.iter().collect()), |tile| {
            tile.bounds
        });
        let is_good = |key: Key, changes: &[Bounds]| {
            Heightmap::agree_within([old, new].map(|it| it.terrain.as_deref()), key.reach())
                && !changes.iter().any(|change| change.intersects(key.reach()))
        };
        Self {
            plans: self.plans.filtered(|key| is_good(key, &roads)),
            blocks: self
                .blocks
                .filtered(|key| is_good(key, &roads) && is_good(key, &covers)),
        }
    }
}

impl<T: Send + Sync + 'static> Cache<T> {
    fn slots(&self) -> std::sync::MutexGuard<'_, FxHashMap<Key, Slot<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn filtered(&self, is_kept: impl Fn(Key) -> bool) -> Self {
        let kept = self
            .slots()
            .iter()
            .filter(|(key, _)| is_kept(**key))
            .map(|(key, slot)| (*key, slot.clone()))
            .collect();
        Self(Mutex::new(kept))
    }

    /// The patches for `keys`, if all are ready.
    fn fetch(
        &self,
        site: &Arc<Site>,
        keys: &[Key],
        make: fn(&Site, Key) -> T,
        schedule: Schedule,
    ) -> Option<Vec<(Key, Arc<T>)>> {
        let slot = |&key: &Key| {
            let begin =
                || {
                    let slot = Slot::default();
                    let site = site.clone();
                    let wanted = Arc::downgrade(&slot);
                    if schedule == Schedule::Background {
                        rayon::spawn(move || {
                            drop(wanted.upgrade().map(|slot| {
                                slot.get_or_init(|| Arc::new(make(&site, key))).clone()
                            }))
                        });
                    }
                    slot
                };
            (key, self.slots().entry(key).or_insert_with(begin).clone())
        };
        let slots: Vec<(Key, Slot<T>)> = keys.iter().map(slot).collect();
        if schedule == Schedule::Blocking && slots.iter().any(|(_, slot)| slot.get().is_none()) {
            slots.par_iter().for_each(|(key, slot)| {
                drop(slot.get_or_init(|| Arc::new(make(site, *key))).clone())
            });
        }
        slots
            .into_iter()
            .map(|(key, slot)| Some((key, slot.get()?.clone())))
            .collect()
    }

    /// From the coarsest patches down. `pixel_m` is the size of a pixel at a patch, if that is in
    /// view.
    fn choose(
        &self,
        site: &Arc<Site>,
        make: fn(&Site, Key) -> T,
        schedule: Schedule,
        pixel_m: impl Fn(Key, &T) -> Option<f64>,
    ) -> Chosen<T> {
        let top = Key::level_for(site.area.size().max_element() / CELLS as f64);
        let roots: Vec<Key> = Key::over(site.area, top).collect();
        let mut open = self
            .fetch(site, &roots, make, Schedule::Blocking)
            .unwrap_or_default();
        let mut chosen = Chosen {
            patches: Vec::new(),
            is_final: true,
        };
        let mut needed = FxHashSet::from_iter(roots);
        while let Some((key, patch)) = open.pop() {
            let Some(pixel_m) = pixel_m(key, &patch) else {
                continue;
            };
            if key.level > Key::level_for(CELL_PX * pixel_m) {
                let children: Vec<Key> =
                    Key::over(key.lattice().bounds().within(site.area), key.level - 1).collect();
                needed.extend(&children);
                if let Some(children) = self.fetch(site, &children, make, schedule) {
                    open.extend(children);
                    continue;
                }
                chosen.is_final = false;
            }
            chosen.patches.push(patch);
        }
        let mut slots = self.slots();
        if slots.len() > MAX_PATCHES {
            slots.retain(|key, _| needed.contains(key));
        }
        chosen
    }
}

impl Ground {
    fn choose<T: Send + Sync + 'static>(
        &self,
        cache: &Cache<T>,
        make: fn(&Site, Key) -> T,
        schedule: Schedule,
        pixel_m: impl Fn(Key, &T) -> Option<f64>,
    ) -> Chosen<T> {
        match &self.site {
            Some(site) => cache.choose(site, make, schedule, pixel_m),
            None => Chosen {
                patches: Vec::new(),
                is_final: true,
            },
        }
    }

    pub fn in_plan(&self, view: View, schedule: Schedule) -> Chosen<Mesh> {
        let make = |site: &Site, key: Key| {
            Mesh::new(
                Patch::in_plan(site, key),
                key.reach().centre(),
                key.cell_m() / CELL_PX,
            )
        };
        self.choose(&self.caches.plans, make, schedule, |key, _| {
            key.lattice()
                .bounds()
                .intersects(view.bounds())
                .then_some(view.metres_per_pixel)
        })
    }

    /// That of the plan at the same scale.
    pub fn contour_interval_m(&self, view: View) -> f64 {
        let key = Key {
            level: Key::level_for(CELL_PX * view.metres_per_pixel),
            place: [0; 2],
        };
        self.site
            .as_ref()
            .map_or(1.0, |site| site.style.contour_interval_m(key.cell_m()))
    }

    pub fn in_3d(&self, camera: &Camera, schedule: Schedule) -> Chosen<Block> {
        self.choose(&self.caches.blocks, Block::new, schedule, |_, block| {
            camera.pixel_m_within(block.bounds, block.heights_m)
        })
    }
}
