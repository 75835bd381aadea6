//! Columns of strings, in the layout of Apache Arrow.
//!
//! A column crosses the border as two `bytes`: the offsets, which are 64-bit numbers in the machine's
//! own order, and the values end to end. So no Python object is made for any row, and the native
//! module needs no Arrow library.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyTuple};

const OFFSET_BYTES: usize = size_of::<i64>();

/// A column from Python. Its values start where the first offset points.
#[derive(FromPyObject)]
pub struct Column(PyBackedBytes, PyBackedBytes);

impl Column {
    pub fn values(&self) -> PyResult<Vec<&[u8]>> {
        let Column(offsets, data) = self;
        let (offsets, _) = offsets.as_chunks::<OFFSET_BYTES>();
        let offset = |place: usize| i64::from_ne_bytes(offsets[place]) as usize;
        let value = |end: usize| {
            let start = offset(end - 1).checked_sub(offset(0))?;
            data.get(start..offset(end).checked_sub(offset(0))?)
        };
        let values: Option<_> = (1..offsets.len()).map(value).collect();
        values.ok_or_else(|| PyValueError::new_err("the offsets do not fit the column"))
    }
}

/// A column for Python.
pub struct NewColumn {
    offsets: Vec<u8>,
    data: Vec<u8>,
}

impl Default for NewColumn {
    fn default() -> NewColumn {
        NewColumn {
            offsets: vec![0; OFFSET_BYTES],
            data: Vec::new(),
        }
    }
}

impl NewColumn {
    pub fn push(&mut self, value: &str) {
        self.data.extend_from_slice(value.as_bytes());
        let end = self.data.len() as i64;
        self.offsets.extend_from_slice(&end.to_ne_bytes());
    }
}

impl<'py> IntoPyObject<'py> for NewColumn {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        let buffers = [self.offsets, self.data];
        PyTuple::new(py, buffers.map(|buffer| PyBytes::new(py, &buffer)))
    }
}
