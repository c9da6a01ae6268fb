// The peer in the benchmark: 4x4 QPSK V-BLAST on IT++, from bits to error counts.
// Like imlab's fast engine it works on subcarriers, so it pays for no time-domain chain.
//
//     itpp mmse|sphere N0F FRAMES    prints bits a second, and the BER
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <itpp/itcomm.h>
#include <string>

namespace {

const int antennas = 4, subcarriers = 512, taps = 10;

// One column for each antenna pair.
itpp::cmat draw_responses() {
    itpp::cmat responses(subcarriers, antennas * antennas);
    for (int pair = 0; pair < antennas * antennas; pair++)
        responses.set_col(pair, itpp::fft(itpp::randn_c(taps) / std::sqrt(taps), subcarriers));
    return responses;
}

itpp::cvec detect_mmse(const itpp::cmat &h, const itpp::cvec &y, double n0) {
    const itpp::cmat adjoint = h.H();
    itpp::cmat gram = adjoint * h;
    for (int t = 0; t < antennas; t++)
        gram(t, t) += n0;
    return itpp::ls_solve_chol(gram, adjoint * y);
}

// IT++'s sphere decoder is real, so QPSK goes in as eight BPSK streams.
itpp::cvec detect_sphere(itpp::ND_UPAM &decoder, const itpp::cmat &h, const itpp::cvec &y,
                         double n0) {
    const itpp::mat re = itpp::real(h) * M_SQRT1_2, im = itpp::imag(h) * M_SQRT1_2;
    const itpp::mat stacked =
        itpp::concat_vertical(itpp::concat_horizontal(re, -im), itpp::concat_horizontal(im, re));
    itpp::QLLRvec llr;
    decoder.sphere_decoding(itpp::concat(itpp::real(y), itpp::imag(y)), stacked,
                            std::sqrt(2 * antennas * n0), 1000, 2, llr);
    const itpp::vec x = decoder.modulate_bits(llr < 0);
    return itpp::to_cvec(x.left(antennas), x.right(antennas));
}

} // namespace

int main(int argc, char **argv) {
    if (argc != 4)
        return 2;
    const bool sphere = std::string(argv[1]) == "sphere";
    const double n0 = std::strtod(argv[2], nullptr);
    const itpp::QAM qpsk(4);
    itpp::ND_UPAM decoder(2 * antennas, 2);
    itpp::BERC counter;
    itpp::cmat h(antennas, antennas);
    itpp::cvec decided(antennas * subcarriers);
    itpp::RNG_reset(1);
    const auto start = std::chrono::steady_clock::now();
    for (long frame = std::strtol(argv[3], nullptr, 10); frame > 0; frame--) {
        const itpp::bvec bits = itpp::randb(2 * antennas * subcarriers);
        const itpp::cvec x = qpsk.modulate_bits(bits);
        const itpp::cvec noise = itpp::randn_c(x.size()) * std::sqrt(n0);
        const itpp::cmat responses = draw_responses();
        for (int k = 0; k < subcarriers; k++) {
            for (int pair = 0; pair < antennas * antennas; pair++)
                h(pair) = responses(k, pair);
            const itpp::cvec y =
                h * x.mid(k * antennas, antennas) + noise.mid(k * antennas, antennas);
            decided.set_subvector(k * antennas, sphere ? detect_sphere(decoder, h, y, n0)
                                                       : detect_mmse(h, y, n0));
        }
        counter.count(bits, qpsk.demodulate_bits(decided));
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    std::printf("%g %g\n", counter.get_total_bits() / elapsed.count(), counter.get_errorrate());
}
