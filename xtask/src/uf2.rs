//! The file format that a Raspberry Pi Pico takes over USB.

use anyhow::{Context, Result};
use object::Endianness;
use object::read::elf::{ElfFile32, ProgramHeader};

/// An RP2040 program in Microsoft's UF2: blocks of 512 bytes, each with 256 of flash.
pub fn uf2(elf: &[u8]) -> Result<Vec<u8>> {
    const FLASH: u32 = 0x1000_0000;
    const HAS_FAMILY: u32 = 0x2000;
    const RP2040: u32 = 0xE48B_FF56;

    let file = ElfFile32::<Endianness>::parse(elf)?;
    let mut flash = Vec::new();
    for segment in file
        .elf_program_headers()
        .iter()
        .filter(|segment| segment.p_type(file.endian()) == object::elf::PT_LOAD)
    {
        let data = segment
            .data(file.endian(), elf)
            .ok()
            .context("a segment is cut short")?;
        if !data.is_empty() {
            let start = segment
                .p_paddr(file.endian())
                .checked_sub(FLASH)
                .filter(|&start| start < 2 << 20);
            let start = start.context("a segment lies outside the flash")? as usize;
            flash.resize(flash.len().max(start + data.len()), 0);
            flash[start..][..data.len()].copy_from_slice(data);
        }
    }
    let (count, mut image) = (flash.len().div_ceil(256) as u32, Vec::new());
    for (index, page) in (0..).zip(flash.chunks(256)) {
        let header = [
            0x0A32_4655,
            0x9E5D_5157,
            HAS_FAMILY,
            FLASH + 256 * index,
            256,
            index,
            count,
            RP2040,
        ];
        let mut block = [&header.map(u32::to_le_bytes).concat(), page].concat();
        block.resize(508, 0);
        image.extend(block.into_iter().chain(0x0AB1_6F30u32.to_le_bytes()));
    }
    Ok(image)
}
