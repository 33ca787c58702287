/* Names and timings are those of TI's data sheet, SBAS499. One clock is 488 ns. */
#include "ads1299.h"

#include "port.h"

enum { START = 0x08, RDATAC = 0x10, SDATAC = 0x11, RREG = 0x20, WREG = 0x40 };

enum {
    ID = 0x00,
    CONFIG1 = 0x01,
    CONFIG2 = 0x02,
    CONFIG3 = 0x03,
    LOFF = 0x04,
    CH1SET = 0x05,
    BIAS_SENSP = 0x0D,
    BIAS_SENSN = 0x0E,
    LOFF_SENSP = 0x0F,
    LOFF_SENSN = 0x10,
    MISC1 = 0x15,
    CONFIG4 = 0x17
};

enum {
    ID_WITHOUT_REVISION = 0x1F,
    ID_EIGHT_CHANNELS = 0x1E,
    CONFIG3_BIAS_STAT = 0x01, /* read-only */
    GAIN_24_ELECTRODE_INPUT = 0x60,
    STATUS_PREFIX = 0xC
};

enum {
    POWER_UP_MS = 250, /* 2^18 clocks are 128 ms; the rest lets VCAP1 charge */
    REFERENCE_MS = 150,
    FOUR_CLOCKS_US = 3,
    AFTER_RESET_US = 12 /* 18 clocks */
};

static const struct {
    uint8_t address, value;
} SETTINGS[] = {
    {CONFIG1, 0x96},    /* 250 Hz */
    {CONFIG2, 0xC0},    /* no test signal */
    {CONFIG3, 0xEC},    /* internal reference; bias amplifier on, aiming at mid-supply */
    {LOFF, 0x00},       /* DC, 6 nA, thresholds at 95% and 5% */
    {BIAS_SENSP, 0xFF}, /* the bias drive cancels the mean of the eight electrodes */
    {BIAS_SENSN, 0x00}, /* the negative pins are not connected */
    {LOFF_SENSP, 0xFF},
    {LOFF_SENSN, 0xFF},
    {MISC1, 0x20},   /* SRB1 is every channel's negative input */
    {CONFIG4, 0x02}, /* lead-off comparators on */
};

static void wait_milliseconds(uint16_t at_least)
{
    const uint16_t began = port_milliseconds();
    while ((uint16_t)(port_milliseconds() - began) <= at_least) {
        port_idle();
    }
}

static void deselect(void)
{
    port_delay_microseconds(FOUR_CLOCKS_US); /* tSCCS: any sooner and the command is lost */
    port_ads_select(false);
    port_delay_microseconds(FOUR_CLOCKS_US); /* tCSH */
}

static void command(uint8_t opcode)
{
    port_ads_select(true);
    port_ads_transfer(opcode);
    deselect();
}

static uint8_t access_register(uint8_t opcode, uint8_t address, uint8_t value)
{
    port_ads_select(true);
    port_ads_transfer(opcode | address);
    port_ads_transfer(0); /* the number of registers, less one */
    const uint8_t answer = port_ads_transfer(value);
    deselect();
    return answer;
}

static bool set_register(uint8_t address, uint8_t value)
{
    const uint8_t ignored = address == CONFIG3 ? CONFIG3_BIAS_STAT : 0;
    access_register(WREG, address, value);
    return (access_register(RREG, address, 0) | ignored) == (value | ignored);
}

static bool reset_and_identify(void)
{
    wait_milliseconds(POWER_UP_MS);
    port_ads_reset(true);
    port_delay_microseconds(FOUR_CLOCKS_US);
    port_ads_reset(false);
    port_delay_microseconds(AFTER_RESET_US);
    command(SDATAC); /* it wakes in RDATAC, deaf to register commands */
    return (access_register(RREG, ID, 0) & ID_WITHOUT_REVISION) == ID_EIGHT_CHANNELS;
}

static bool configure(void)
{
    bool verified = true;
    for (uint8_t i = 0; verified && i < sizeof SETTINGS / sizeof *SETTINGS; i++) {
        verified = set_register(SETTINGS[i].address, SETTINGS[i].value);
    }
    for (uint8_t channel = 0; verified && channel < ADS1299_CHANNELS; channel++) {
        verified = set_register(CH1SET + channel, GAIN_24_ELECTRODE_INPUT);
    }
    return verified;
}

bool ads1299_start(void)
{
    if (!reset_and_identify()) {
        return false;
    }
    /* The chip may have been given power during that wait. Only now is a full wait certain. */
    if (!reset_and_identify() || !configure()) {
        return false;
    }
    wait_milliseconds(REFERENCE_MS);
    command(START);
    command(RDATAC);
    return true;
}

bool ads1299_set_bias_inputs(uint8_t inputs)
{
    command(SDATAC); /* conversions go on meanwhile */
    const bool verified = set_register(BIAS_SENSP, inputs);
    command(RDATAC);
    return verified;
}

bool ads1299_read(ads1299_sample *sample)
{
    uint8_t status[3]; /* 1100, LOFF_STATP, LOFF_STATN, four GPIO bits */
    port_ads_select(true);
    for (uint8_t i = 0; i < sizeof status; i++) {
        status[i] = port_ads_transfer(0);
    }
    for (uint8_t i = 0; i < sizeof sample->counts; i++) {
        sample->counts[i] = port_ads_transfer(0);
    }
    deselect();
    sample->lead_off_p = (uint8_t)(status[0] << 4 | status[1] >> 4);
    sample->lead_off_n = (uint8_t)(status[1] << 4 | status[2] >> 4);
    return status[0] >> 4 == STATUS_PREFIX;
}
