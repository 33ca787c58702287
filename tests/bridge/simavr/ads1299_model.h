/* A strict ADS1299 at the level of pins and bytes. It knows nothing of simavr or the firmware. */
#ifndef ADS1299_MODEL_H
#define ADS1299_MODEL_H

#include <stdbool.h>
#include <stdint.h>

typedef int64_t nanoseconds;
#define MICROSECOND ((nanoseconds)1000)
#define MILLISECOND (1000 * MICROSECOND)
#define NEVER INT64_MAX

typedef struct {
    bool absent;         /* no power: all is forgotten and DOUT reads zero */
    bool stalled;        /* answers commands but gives no DRDY */
    bool stuck_register; /* CH8SET ignores writes */
    bool garbled;        /* every status word has a wrong prefix */
    bool glitchy;        /* one status word in ten has */
    bool steady;         /* only the `open_inputs` are off, and channel 8 gives BIAS_SENSP */
    uint8_t open_inputs;
} model_faults;

void model_set_faults(model_faults faults, nanoseconds now);
void model_reset_pin(bool high, nanoseconds now);
void model_select_pin(bool high, nanoseconds now);
void model_byte_begins(nanoseconds now, nanoseconds duration);
uint8_t model_byte_ends(uint8_t din, nanoseconds now); /* returns DOUT */

nanoseconds model_next_conversion(void);
void model_convert(void);
uint32_t model_n_conversions(void);
bool model_drdy_pin(void);

/* Supplied by the bench: the firmware broke a rule of the data sheet. */
void violation(const char *rule);

#endif
