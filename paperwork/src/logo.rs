//! The caller's logo, converted to black and white.

use std::sync::Arc;

use crate::page::{Area, Bitmap, Mark};
use crate::report::Error;

/// The logo's box is about 370 × 180 dots at 300 dpi, so a larger image would show no more detail.
const MAX_STORED_SIZE: (usize, usize) = (372, 180);

/// An image for the top of a document, or for the logo box of a routing label. Pixels darker than 50% grey are printed
/// black, and the others white.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Logo(pub(crate) Arc<Bitmap>);

impl Logo {
    /// Creates a logo from rows of `width` grey pixels, top row first. 0 is black and 255 is white.
    pub fn from_grey(width: usize, pixels: &[u8]) -> Result<Self, Error> {
        if pixels.is_empty() || !pixels.len().is_multiple_of(width) {
            return Err(Error::Logo(format!("{} pixels cannot be divided into rows of {width}", pixels.len())));
        }
        let height = pixels.len() / width;
        let step = width.div_ceil(MAX_STORED_SIZE.0).max(height.div_ceil(MAX_STORED_SIZE.1));
        let rows =
            pixels.chunks(width).step_by(step).map(|row| row.iter().step_by(step).map(|&grey| grey < 128).collect());
        Ok(Self(Arc::new(Bitmap(rows.collect()))))
    }

    /// Centres the image in `area`, at the largest size that fits without distortion.
    pub(crate) fn within(&self, area: Area) -> Mark {
        let (columns, rows) = (self.0.width() as f32, self.0.0.len() as f32);
        let pixel = (area.width / columns).min(area.height / rows);
        let (width, height) = (columns * pixel, rows * pixel);
        let (x, y) = (area.x + (area.width - width) / 2.0, area.y + (area.height - height) / 2.0);
        Mark::Image(self.0.clone(), Area { x, y, width, height })
    }

    /// Creates a logo from a PNG file. Transparent pixels become white. Requires the default feature `label`.
    #[cfg(feature = "label")]
    pub fn from_png(file: &[u8]) -> Result<Self, Error> {
        const MAX_PIXELS: usize = 16_000_000;
        let unreadable = |error: png::DecodingError| Error::Logo(format!("it is not a readable PNG file ({error})"));
        let mut decoder = png::Decoder::new(std::io::Cursor::new(file));
        decoder.set_transformations(png::Transformations::normalize_to_color8());
        let mut reader = decoder.read_info().map_err(unreadable)?;
        let pixels = (reader.info().width as usize).saturating_mul(reader.info().height as usize);
        let size = reader.output_buffer_size().filter(|_| pixels <= MAX_PIXELS);
        let mut buffer = vec![0; size.ok_or_else(|| Error::Logo(format!("it has more than {MAX_PIXELS} pixels")))?];
        let frame = reader.next_frame(&mut buffer).map_err(unreadable)?;
        let greys: Vec<u8> = buffer[..frame.buffer_size()].chunks(frame.color_type.samples()).map(on_white).collect();
        Self::from_grey(frame.width as usize, &greys)
    }
}

/// The grey level of a pixel on a white background. `samples` has one or three colour values, then optional opacity.
#[cfg(feature = "label")]
fn on_white(samples: &[u8]) -> u8 {
    let (colour, opacity) = samples.split_at(if samples.len() > 2 { 3 } else { 1 });
    let darkness = 255 - colour.iter().map(|&sample| usize::from(sample)).sum::<usize>() / colour.len();
    255 - (darkness * usize::from(*opacity.first().unwrap_or(&255)) / 255) as u8
}
