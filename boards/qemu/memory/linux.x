/* AArch64, loaded by qemu-aarch64 as a static program, which also supplies the stack. */
ENTRY(_start)
SECTIONS {
  . = 0x400000;
  .text : { *(.text .text.*) }
  .rodata : { *(.rodata .rodata.*) }
  .data ALIGN(0x10000) : { *(.data .data.* .got) }
  .bss : { *(.bss .bss.*) }
}
