/* Starts an example on QEMU's Cortex-M boards, whose memory at address 0 can be written. */
#include <stdint.h>
#include <unistd.h>

void _start(void);

static void reset(void) {
    *(volatile uint32_t *)0xE000ED88 |= 0xF << 20; /* CPACR: turn the FPU on */
    __asm__ volatile("dsb; isb");
    _start();
}

#ifndef __ARM_FEATURE_UNALIGNED
/* newlib's memcpy makes unaligned loads of its own. */
void *memcpy(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++) ((volatile char *)to)[i] = ((const char *)from)[i];
    return to;
}

__attribute__((constructor)) static void trap_unaligned_loads(void) {
    *(volatile uint32_t *)0xE000ED14 |= 1 << 3; /* CCR: UNALIGN_TRP */
}
#endif

static void fault(void) { _exit(70); }

__attribute__((section(".vectors"), used)) void (*const vectors[])(void) = {
    (void (*)(void))0x20010000, reset, fault, fault,
};
