//! A plane's first and last columns, and the neighbours that lie just outside them.

use super::rows::Rows;
use crate::format::Plane;

/// Copies a plane, with its left and right neighbours, from one row to another.
pub(super) fn copy_plane(plane: &Plane, rows: &mut Rows<'_>, from: usize, to: usize) {
    let len = match plane.odd {
        0 => plane.width + 2,
        odd => odd + plane.width / 2 + 2,
    };
    rows.copy(from + plane.offset - 1, to + plane.offset - 1, len);
}

/// Repeats a row's first column just outside it.
#[inline(always)]
pub(super) fn replicate_left(plane: &Plane, rows: &mut Rows<'_>, row: usize) {
    let first = row + plane.offset;
    rows.set(first + plane.odd - 1, rows.get(first));
}

/// Repeats a row's last column just outside it.
#[inline(always)]
pub(super) fn replicate_right(plane: &Plane, rows: &mut Rows<'_>, row: usize) {
    rows.set(
        row + plane.column(plane.width),
        rows.get(row + plane.column(plane.width - 1)),
    );
}

pub(super) fn replicate(plane: &Plane, rows: &mut Rows<'_>, row: usize) {
    replicate_left(plane, rows, row);
    replicate_right(plane, rows, row);
}

/// A row's first and last samples.
#[inline(always)]
pub(super) fn ends(plane: &Plane, rows: &Rows<'_>, row: usize) -> (u32, u32) {
    (
        rows.get(row + plane.offset),
        rows.get(row + plane.column(plane.width - 1)),
    )
}

#[inline(always)]
pub(super) fn set_ends(plane: &Plane, rows: &mut Rows<'_>, row: usize, (first, last): (u32, u32)) {
    rows.set(row + plane.offset, first);
    rows.set(row + plane.column(plane.width - 1), last);
}
