//! Grey or RGB for the encoder. Given plain bytes, it would be compiled for nine kinds of pixel.

use jpeg_encoder::{ImageBuffer, JpegColorType, rgb_to_ycbcr};

pub struct Pixels {
    pub bytes: Vec<u8>,
    pub width: u16,
    pub height: u16,
    pub is_grey: bool,
}

impl ImageBuffer for Pixels {
    fn get_jpeg_color_type(&self) -> JpegColorType {
        if self.is_grey {
            JpegColorType::Luma
        } else {
            JpegColorType::Ycbcr
        }
    }

    fn width(&self) -> u16 {
        self.width
    }

    fn height(&self) -> u16 {
        self.height
    }

    fn fill_buffers(&self, y: u16, [luma, blue, red, _]: &mut [Vec<u8>; 4]) {
        let len = usize::from(self.width) * if self.is_grey { 1 } else { 3 };
        let line = &self.bytes[usize::from(y) * len..][..len];
        if self.is_grey {
            return luma.extend(line);
        }
        let pixels = line
            .as_chunks()
            .0
            .iter()
            .map(|&[r, g, b]| rgb_to_ycbcr(r, g, b));
        luma.extend(pixels.clone().map(|pixel| pixel.0));
        blue.extend(pixels.clone().map(|pixel| pixel.1));
        red.extend(pixels.map(|pixel| pixel.2));
    }
}
