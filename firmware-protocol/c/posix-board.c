/* A board for device.c on a computer. Its port is standard input and output, and its radar sees one reflector. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "device.h"

/* A K-LC6's oscillator moves by 30.5 kHz for each code. */
static const double HZ_PER_CODE = 97e6 / 3180, RANGE_M = 9, LIGHT_MPS = 299792458, TURN_RAD = 6.283185307179586;
static uint16_t dac_code;

uint32_t board_micros(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint32_t)(now.tv_sec * 1000000 + now.tv_nsec / 1000);
}

void board_send(const uint8_t *bytes, uint8_t count) {
  if (write(STDOUT_FILENO, bytes, count) != count) exit(EXIT_FAILURE);
}

void board_tune(uint16_t code, bool transmits) { dac_code = transmits ? code : 0; }

uint16_t board_sample(void) {
  return (uint16_t)(1984 + rand() % 129 + 500 * cos(TURN_RAD * 2 * RANGE_M * dac_code * HZ_PER_CODE / LIGHT_MPS));
}

int main(void) {
  struct pollfd port = {.fd = STDIN_FILENO, .events = POLLIN};
  for (uint8_t byte;; device_poll()) {
    if (poll(&port, 1, 1) <= 0) continue;
    if (read(STDIN_FILENO, &byte, 1) != 1) return EXIT_SUCCESS;
    device_receive(byte);
  }
}
