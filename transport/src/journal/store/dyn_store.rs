//! Any [`Store`] as a trait object.
//!
//! The journal uses its store only through this trait. So its code is compiled once, in this crate, instead of once for
//! each type of store in each program.

use std::io;

use futures_util::future::BoxFuture;

use super::Store;

/// A [`Store::Lock`] of any type. Dropping it releases the lock.
pub type DynLock = Box<dyn Send + Sync>;

/// The methods of [`Store`], with boxed futures.
pub trait DynStore: Send + Sync {
    fn lock<'a>(&'a self, names: &'a [String]) -> BoxFuture<'a, io::Result<DynLock>>;

    fn read<'a>(&'a self, name: &'a str) -> BoxFuture<'a, io::Result<Option<Vec<u8>>>>;

    fn write<'a>(&'a self, name: &'a str, value: &'a [u8]) -> BoxFuture<'a, io::Result<()>>;

    fn write_if<'a>(
        &'a self,
        name: &'a str,
        expected: Option<&'a [u8]>,
        value: &'a [u8],
    ) -> BoxFuture<'a, io::Result<bool>>;

    fn list<'a>(&'a self, prefix: &'a str) -> BoxFuture<'a, io::Result<Vec<String>>>;

    fn delete<'a>(&'a self, name: &'a str) -> BoxFuture<'a, io::Result<()>>;
}

impl<S: Store> DynStore for S {
    fn lock<'a>(&'a self, names: &'a [String]) -> BoxFuture<'a, io::Result<DynLock>> {
        Box::pin(async move { Ok(Box::new(Store::lock(self, names).await?) as DynLock) })
    }

    fn read<'a>(&'a self, name: &'a str) -> BoxFuture<'a, io::Result<Option<Vec<u8>>>> {
        Box::pin(Store::read(self, name))
    }

    fn write<'a>(&'a self, name: &'a str, value: &'a [u8]) -> BoxFuture<'a, io::Result<()>> {
        Box::pin(Store::write(self, name, value))
    }

    fn write_if<'a>(
        &'a self,
        name: &'a str,
        expected: Option<&'a [u8]>,
        value: &'a [u8],
    ) -> BoxFuture<'a, io::Result<bool>> {
        Box::pin(Store::write_if(self, name, expected, value))
    }

    fn list<'a>(&'a self, prefix: &'a str) -> BoxFuture<'a, io::Result<Vec<String>>> {
        Box::pin(Store::list(self, prefix))
    }

    fn delete<'a>(&'a self, name: &'a str) -> BoxFuture<'a, io::Result<()>> {
        Box::pin(Store::delete(self, name))
    }
}
