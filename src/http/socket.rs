//! A connection that a slow reader cannot hold for ever, and that closes without losing its last answer.

use std::{
    io::{self, IoSlice, Write},
    pin::Pin,
    task::{Context, Poll, ready},
    time::Duration,
};

use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    net::TcpStream,
    time::{Sleep, sleep},
};
use tokio_util::sync::CancellationToken;

/// Closing with unread data resets the connection, so a client that is still sending would never see its 413 or 401.
/// What it sends for this long is read and dropped.
const LINGER: Duration = Duration::from_secs(3);

/// So few bytes, as in a refusal, take the kernel less time in one piece than as several.
const SHORT: usize = 768;

pub(super) struct Socket {
    stream: TcpStream,
    timeout: Duration,
    closing: CancellationToken,
    stalled: Option<Pin<Box<Sleep>>>,
    lingering: Option<Pin<Box<Sleep>>>,
}

impl Socket {
    /// Once `closing` is set, the connection does not linger.
    pub(super) fn new(stream: TcpStream, timeout: Duration, closing: CancellationToken) -> Self {
        let _ = stream.set_nodelay(true);
        Self { stream, timeout, closing, stalled: None, lingering: None }
    }
}

impl AsyncRead for Socket {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(context, buffer)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(context, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let Self { stream, timeout, stalled, .. } = &mut *self;
        let written = if slices.iter().map(|slice| slice.len()).sum::<usize>() <= SHORT {
            let mut joined = [0; SHORT];
            let length = (&mut joined[..]).write_vectored(slices)?;
            Pin::new(stream).poll_write(context, &joined[..length])
        } else {
            Pin::new(stream).poll_write_vectored(context, slices)
        };
        if let Poll::Ready(written) = written {
            *stalled = None;
            return Poll::Ready(written);
        }
        ready!(stalled.get_or_insert_with(|| Box::pin(sleep(*timeout))).as_mut().poll(context));
        Poll::Ready(Err(io::ErrorKind::TimedOut.into()))
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        let Self { stream, closing, lingering, .. } = &mut *self;
        if lingering.is_none() {
            ready!(Pin::new(&mut *stream).poll_shutdown(context))?;
        }
        let deadline = lingering.get_or_insert_with(|| Box::pin(sleep(LINGER)));
        let mut scrap = [0; 16 << 10];
        while !closing.is_cancelled() && deadline.as_mut().poll(context).is_pending() {
            let mut buffer = ReadBuf::new(&mut scrap);
            if ready!(Pin::new(&mut *stream).poll_read(context, &mut buffer)).is_err() || buffer.filled().is_empty() {
                break;
            }
        }
        Poll::Ready(Ok(()))
    }
}
