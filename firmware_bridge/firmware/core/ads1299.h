/* Setting up and reading the ADS1299. */
#ifndef ADS1299_H
#define ADS1299_H

#include <stdbool.h>
#include <stdint.h>

enum {
    ADS1299_CHANNELS = 8,
    ADS1299_RATE_HZ = 250,
    ADS1299_REFERENCE_MV = 4500,
    ADS1299_GAIN = 24
};

typedef struct {
    uint8_t lead_off_p, lead_off_n;       /* bit 0 is channel 1 */
    uint8_t counts[3 * ADS1299_CHANNELS]; /* big-endian int24 */
} ads1299_sample;

/* Resets the chip and starts conversions. False if it is absent or a register reads back wrong. */
bool ads1299_start(void);

/* Call after DRDY. False if the status word shows that the bytes are not a sample. */
bool ads1299_read(ads1299_sample *sample);

/* Chooses the electrodes whose mean the bias drive cancels; after a start it is all eight.
 * Call just after a read. False if the register reads back wrong. */
bool ads1299_set_bias_inputs(uint8_t inputs);

#endif
