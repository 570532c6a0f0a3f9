/* Smooths a small image a line at a time, in static memory, and prints it. */
#include <stdio.h>

#include "halfwin.h"

enum { WIDTH = 5, HEIGHT = 4, ITERATIONS = 3 };

static const uint8_t image[HEIGHT][WIDTH] = {
    {10, 10, 10, 200, 200},
    {10, 90, 10, 200, 200},
    {12, 10, 14, 200, 120},
    {10, 255, 10, 190, 200},
};

static uint8_t memory[HALFWIN_MEMORY_BOUND(WIDTH, 1, ITERATIONS, 2)];

static void show(const uint8_t *line) {
    for (int x = 0; x < WIDTH; x++) printf("%d%c", line[x], x + 1 < WIDTH ? ' ' : '\n');
}

int main(void) {
    halfwin_config config = halfwin_config_default(HALFWIN_KERNEL_WMC, WIDTH);
    config.iterations = ITERATIONS;

    halfwin_stream *filter;
    const uint8_t *line;
    halfwin_status status = halfwin_init(&filter, &config, memory, sizeof memory);
    for (int y = 0; y < HEIGHT && status == HALFWIN_STATUS_OK; y++) {
        status = halfwin_push(filter, image[y], WIDTH, &line);
        if (status == HALFWIN_STATUS_OK && line) show(line);
    }
    if (status != HALFWIN_STATUS_OK) {
        fprintf(stderr, "%s\n", halfwin_status_text(status));
        return 1;
    }
    while ((line = halfwin_flush(filter))) show(line);
    return 0;
}
