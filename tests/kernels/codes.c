/* Every code's kernel, and the one that stands in where there is none. */
#include "check.h"
#include "setup/params.h"

static uint8_t bit_of(const uint32_t *words, int bit) {
    return (words[bit / 32] >> (31 - bit % 32)) & 1;
}

/* Returns how many bits the noise leaves wrong. The kernel's places are the frame's. */
static int compare_codeword(imlab_link *link, const code_kernel *kernel, double size_of_llrs,
                            double deviation) {
    arena *memory = &link->memory;
    int size = link->modem.channel_bits, wrong = 0;
    code_work work = code_prepare(&link->modem, memory);
    void *own = kernel->open(&link->modem, link->modem.code_position, size, memory);
    uint32_t *words = TAKE(memory, uint32_t, message_words(&link->modem)),
             *sent = TAKE(memory, uint32_t, size + 1);
    uint8_t *message = TAKE(memory, uint8_t, size), *bits = TAKE(memory, uint8_t, size);
    float *llr = TAKE(memory, float, size + 1), *extrinsic = TAKE(memory, float, size + 1);
    double *exact_llr = TAKE(memory, double, size), *prior = TAKE(memory, double, size);
    for (int i = 0; i < link->modem.message_bits; i++) {
        message[i] = (uint8_t)pick(2);
        words[i / 32] |= (uint32_t)message[i] << (31 - i % 32);
    }
    kernel->encode(own, words, sent);
    code_encode(&link->modem, &work, message, bits);
    for (int i = 0; i < size; i++) {
        assert_int_equal(sent[i], bits[i]);
        exact_llr[i] = llr[i] = (float)saturate_llr(
            size_of_llrs * (1 - 2 * bits[i] + deviation * creal(random_normal())));
    }
    ZERO(words, message_words(&link->modem));
    bool checks_hold = kernel->decode(own, llr, words, extrinsic);
    assert_int_equal(code_decode(&link->modem, &work, exact_llr, bits, prior), checks_hold);
    for (int i = 0; i < link->modem.coding.code_bits; i++)
        assert_near(saturate_prior(extrinsic[link->modem.code_position[i]]),
                    prior[link->modem.code_position[i]], 1e-3, link->label);
    for (int i = 0; i < 32 * message_words(&link->modem); i++) {
        assert_int_equal(bit_of(words, i), i < link->modem.message_bits ? bits[i] : 0);
        wrong += i < link->modem.message_bits && bits[i] != message[i];
    }
    return wrong;
}

/* Without noise the message comes back, and with much of it both forms make the same mistakes. */
static void compare_code(const char *name) {
    imlab_error error;
    int wrong = 0;
    for (int nfft = 16; nfft < 12000; nfft += nfft < 256 ? 12 : nfft / 4 * 8) {
        imlab_link *link = link_begin(&error);
        link->grid.nfft = nfft;
        link->receiver.iterations = 2;
        assert_true(param_parse(link, param_find("code", &error), name, &error));
        assert_true(link_finish(link, &error));
        const code_kernel *kernels[] = {code_kernel_for(&link->receiver), &scalar_code_kernel};
        for (int i = 0; i < 2; i++) {
            assert_int_equal(compare_codeword(link, kernels[i], 1, 0), 0);
            wrong += compare_codeword(link, kernels[i], 1, 1.6);
        }
        /* From where some extrinsic LLRs reach the limit of a prior to where all do. */
        for (int size = 2; !link->modem.code->has_checks && nfft < 256 && size < 20; size++)
            compare_codeword(link, kernels[0], size, 0.8);
        imlab_link_close(link);
    }
    assert_true(wrong > 100);
}

static void codes_agree(void **unused) {
    (void)unused;
    for (int i = 1; code_registry[i]; i++)
        compare_code(code_registry[i]->name);
}

int check_codes(void) {
    const struct CMUnitTest tests[] = {KERNEL_TEST(codes_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
