//! What a file says of its picture, beside the pixels.

#[derive(Clone, Default)]
pub struct Metadata {
    pub icc: Option<Vec<u8>>,
    /// A TIFF structure, as JPEG and PNG hold it.
    pub exif: Option<Vec<u8>>,
    /// As in EXIF and TIFF. 0 and 1 are upright.
    pub orientation: u16,
    pub density: Option<Density>,
    /// Whether colour has been multiplied by alpha. Only TIFF allows this and the next two.
    pub premultiplied: bool,
    pub zero_is_white: bool,
    /// Whether values stand for themselves less half of their range.
    pub signed: bool,
    /// The value that stands for no data, as GDAL declares it in a TIFF.
    pub no_data: Option<u16>,
    pub kind: PageKind,
    /// The rest, which only a file of the same format can take.
    pub extras: Vec<Extra>,
    /// Whether a TIFF's extras have their high bytes first.
    pub big_endian: bool,
    /// The names of what no output can keep.
    pub lost: Vec<String>,
}

/// What a TIFF's page, or one of its bands, is for.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum PageKind {
    #[default]
    Picture,
    Thumbnail,
    /// It says which pixels count, and is never filtered.
    Mask,
}

/// Pixels for each unit of length.
#[derive(Clone, Copy)]
pub struct Density {
    pub across: f64,
    pub down: f64,
    /// Whether the unit is the inch. If not, only the pixels' shape is known.
    pub per_inch: bool,
}

impl Density {
    /// `None` where the numbers say nothing. `inches` is the length of their unit, if they have one.
    pub fn new(across: f64, down: f64, inches: Option<f64>) -> Option<Self> {
        let is_telling =
            across.is_normal() && down.is_normal() && (inches.is_some() || across != down);
        let unit = inches.unwrap_or(1.0);
        is_telling.then_some(Self {
            across: across / unit,
            down: down / unit,
            per_inch: inches.is_some(),
        })
    }

    /// As whole numbers up to `most`, for a unit of this many inches, and whether that is still their
    /// unit. Numbers that do not fit keep only their ratio.
    pub fn whole(self, inches: f64, most: u32) -> ([u32; 2], bool) {
        let fits = |pair: [f64; 2]| {
            pair.iter()
                .all(|count| (0.5..f64::from(most)).contains(count))
        };
        let absolute = [self.across * inches, self.down * inches];
        let plain = [self.across, self.down];
        let (pair, has_unit) = if self.per_inch && fits(absolute) {
            (absolute, true)
        } else if fits(plain) && plain.iter().all(|count| count.fract() == 0.0) {
            (plain, false)
        } else {
            (
                plain.map(|count| (count / self.across.max(self.down) * 10_000.0).max(1.0)),
                false,
            )
        };
        (pair.map(|count| count.round() as u32), has_unit)
    }
}

/// A PNG's chunk, a JPEG's segment or a TIFF's tag, as stored.
#[derive(Clone)]
pub struct Extra {
    /// What a warning calls it. `None` for what is not worth one, or is carried over in another way.
    pub name: Option<String>,
    /// The chunk's type, the segment's marker or the tag's number.
    pub id: u32,
    pub bytes: Vec<u8>,
    /// A tag's type, and the directory that it points to, if any.
    pub kind: u16,
    pub children: Vec<Extra>,
}

impl Extra {
    /// The TIFF tag in which ImageJ and OME say what the pages are.
    pub const DESCRIPTION: u32 = 270;

    pub fn new(name: Option<&str>, id: u32, bytes: &[u8]) -> Self {
        Self {
            name: name.map(String::from),
            id,
            bytes: bytes.into(),
            kind: 0,
            children: Vec::new(),
        }
    }
}
