/* AArch64, loaded by qemu-aarch64 as a static program, which also supplies the stack.
   Sections with different permissions must not share a page. */
ENTRY(_start)
SECTIONS {
  . = 0x400000;
  .text : { *(.text .text.*) }
  .rodata ALIGN(0x10000) : { *(.rodata .rodata.*) }
  .data ALIGN(0x10000) : { *(.data .data.* .got) }
  .bss ALIGN(0x10000) : { *(.bss .bss.*) }
}
