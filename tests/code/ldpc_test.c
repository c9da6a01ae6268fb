/* The LDPC code against the standard's own tables and rules. */
#include "../support/random_link.h"
#include "code/ldpc/ldpc.h"
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

enum { ROW, COLUMN, FIRST_SHIFT, FIELDS = FIRST_SHIFT + LDPC_SETS };

static int read_graph(int number, int table[][FIELDS]) {
    char path[4096], line[200];
    snprintf(path, sizeof path, "%s/tests/data/nr-ldpc-bg%d.csv", getenv("IMLAB_SOURCE"), number);
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    assert_non_null(fgets(line, sizeof line, file));
    int count = 0;
    for (; fgets(line, sizeof line, file); count++) {
        char *at = line;
        for (int field = 0; field < FIELDS; field++, at++)
            table[count][field] = (int)strtol(at, &at, 10);
    }
    fclose(file);
    return count;
}

static void check_codeword(const base_graph *graph, int table[][FIELDS], int entries, int set,
                           int z) {
    static uint8_t message[22 * LDPC_MAX_Z], bits[LDPC_MAX_COLUMNS * LDPC_MAX_Z];
    static uint8_t syndrome[LDPC_MAX_ROWS * LDPC_MAX_Z];
    int full = graph->message_columns * z, length = full - pick(z);
    ldpc_code code;
    ldpc_lift(&code, graph, z, length, INT32_MAX);
    for (int i = 0; i < length; i++)
        message[i] = (uint8_t)pick(2);
    ldpc_encode(&code, message, bits);
    assert_memory_equal(bits, message, (size_t)length);
    assert_null(memchr(bits + length, 1, (size_t)(full - length)));
    ZERO(syndrome, LENGTH(syndrome));
    for (int e = 0; e < entries; e++)
        for (int i = 0; i < z; i++)
            syndrome[table[e][ROW] * z + i] ^=
                bits[table[e][COLUMN] * z + (i + table[e][FIRST_SHIFT + set]) % z];
    assert_null(memchr(syndrome, 1, sizeof syndrome));
}

static void every_codeword_satisfies_its_checks(void **unused) {
    (void)unused;
    const int least_z[LDPC_SETS] = {2, 3, 5, 7, 9, 11, 13, 15};
    for (int number = 1; number <= 2; number++) {
        int table[LDPC_MAX_EDGES][FIELDS] = {{0}}, entries = read_graph(number, table), sizes = 0;
        for (int set = 0; set < LDPC_SETS; set++)
            for (int z = least_z[set]; z <= LDPC_MAX_Z; z *= 2, sizes++)
                for (int attempt = 0; attempt < 3; attempt++)
                    check_codeword(number == 1 ? &ldpc_graph_1 : &ldpc_graph_2, table, entries, set,
                                   z);
        assert_int_equal(sizes, 51);
    }
}

static imlab_link *link_of(const char *rate, int bits) {
    char code[32], nfft[32];
    imlab_error error;
    snprintf(code, sizeof code, "code=ldpc-%s", rate);
    snprintf(nfft, sizeof nfft, "nfft=%d", bits);
    imlab_link *link = imlab_link_open(
        (const char *[]){"scheme=vblast", "tx=1", "channel=iid", "cp=0", code, nfft, NULL}, &error);
    assert_non_null(link);
    return link;
}

/* Worked by hand from sections 5.2.2 and 7.2.2 of TS 38.212, on both sides of each threshold. */
static void sizes_follow_the_standard(void **unused) {
    (void)unused;
    const struct {
        const char *rate;
        int bits, codewords, message, graph, z;
    } cases[] = {
        {"1/2", 1024, 1, 512, 2, 64},        {"1/2", 12288, 1, 6144, 1, 288},
        {"1/2", 384, 1, 192, 2, 32},         {"1/2", 386, 1, 193, 2, 26},
        {"1/2", 1120, 1, 560, 2, 72},        {"1/2", 1122, 1, 561, 2, 64},
        {"1/2", 1280, 1, 640, 2, 72},        {"1/2", 1282, 1, 641, 2, 72},
        {"3/4", 390, 1, 292, 2, 40},         {"3/4", 391, 1, 293, 1, 14},
        {"2/3", 5736, 1, 3824, 2, 384},      {"2/3", 5738, 1, 3825, 1, 176},
        {"1/2", 16897, 1, 8448, 1, 384},     {"1/2", 16898, 2, 4224, 1, 192},
        {"5/6", 65536, 7, 7801, 1, 384},     {"1/3", 16, 1, 5, 2, 2},
        {"1/5", 1000, 1, 200, 2, 26},        {"1/4", 15360, 1, 3840, 2, 384},
        {"1/4", 16000, 2, 2000, 2, 208},     {"3/10", 20000, 1, 6000, 1, 288},
        {"948/1024", 4096, 1, 3792, 1, 176},
    };
    for (int i = 0; i < LENGTH(cases); i++) {
        imlab_link *link = link_of(cases[i].rate, cases[i].bits);
        const ldpc_code *c = link->modem.coding.own;
        assert_int_equal(c->codewords, cases[i].codewords);
        assert_int_equal(link->modem.message_bits, cases[i].codewords * cases[i].message);
        assert_int_equal(c->graph->number, cases[i].graph);
        assert_int_equal(c->z, cases[i].z);
        imlab_link_close(link);
    }
}

static void check_round_trip(const char *rate, int size) {
    imlab_link *link = link_of(rate, size);
    code_work work = code_prepare(&link->modem, &link->memory);
    uint8_t *message = TAKE(&link->memory, uint8_t, size),
            *bits = TAKE(&link->memory, uint8_t, size);
    double *llr = TAKE(&link->memory, double, size);
    for (int i = 0; i < link->modem.message_bits; i++)
        message[i] = (uint8_t)pick(2);
    code_encode(&link->modem, &work, message, bits);
    for (int i = 0; i < size; i++)
        llr[i] = bits[i] ? -4 : 4;
    if (!code_decode(&link->modem, &work, llr, bits, NULL) ||
        memcmp(bits, message, (size_t)link->modem.message_bits) != 0)
        fail_msg("%d bits at rate %s do not come back", size, rate);
    imlab_link_close(link);
}

/* In short frames at high rates, the decoder must fill in much that was never sent. */
static void every_size_comes_back_without_noise(void **unused) {
    (void)unused;
    const char *rates[] = {"1/3", "1/2", "2/3", "3/4", "5/6", "1/4", "3/10", "7/11"};
    for (int i = 0; i < LENGTH(rates); i++) {
        for (int size = 16; size < 65536; size += size < 500 ? 1 : size / 3)
            check_round_trip(rates[i], size);
        check_round_trip(rates[i], 3 * 8448 + 2); /* at rate 1/3, more than the graph has */
    }
}

/* All copies of a bit are wrong but one, which outweighs them. */
static void repetitions_are_added_up(void **unused) {
    (void)unused;
    enum { SIZE = 3000 };
    imlab_link *link = link_of("1/30", SIZE);
    const ldpc_code *c = link->modem.coding.own;
    assert_int_equal(c->buffer_bits,
                     100 + 40 * 18); /* all but 2 Z, of 100 bits and 42 Z of parity */
    code_work work = code_prepare(&link->modem, &link->memory);
    uint8_t message[SIZE], sent[SIZE], decoded[SIZE];
    double llr[SIZE];
    for (int i = 0; i < link->modem.message_bits; i++)
        message[i] = (uint8_t)pick(2);
    link->modem.code->encode(&link->modem.coding, message, sent);
    for (int good = 0; good < 3; good++) {
        for (int i = 0; i < SIZE; i++)
            llr[i] = (sent[i] ? -1 : 1) * (i / c->buffer_bits == good ? 9 : -1);
        assert_true(
            link->modem.code->decode(&link->modem.coding, llr, work.decoders, decoded, NULL));
        assert_memory_equal(decoded, message, (size_t)link->modem.message_bits);
    }
    imlab_link_close(link);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_codeword_satisfies_its_checks),
        cmocka_unit_test(sizes_follow_the_standard),
        cmocka_unit_test(repetitions_are_added_up),
        cmocka_unit_test(every_size_comes_back_without_noise),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
