// The peer for the LDPC decoder: IT++'s belief propagation, on the matrix that imlab has for 2048
// message bits in 4096, with BPSK in white noise. Only the decoding is timed.
//
//     itpp_ldpc GRAPH_2.CSV N0F FRAMES    prints frames a second, and the BER
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <itpp/itcomm.h>
#include <sstream>
#include <string>
#include <vector>

namespace {

// Z = 13 * 16 is in set 6. Bits up to the tenth column are the message, and then fillers.
const int z = 208, set = 6, rows = 12, message = 2048, parity_start = 10 * z, sent = 4096;

void read_matrix(const char *path, itpp::LDPC_Parity &matrix) {
    std::ifstream file(path);
    std::string line;
    std::getline(file, line);
    while (std::getline(file, line)) {
        std::istringstream cells(line);
        std::vector<int> entry;
        for (std::string cell; std::getline(cells, cell, ',');)
            entry.push_back(std::stoi(cell));
        for (int i = 0; entry[0] < rows && i < z; i++)
            matrix.set(entry[0] * z + i, entry[1] * z + (i + entry[2 + set]) % z, 1);
    }
}

// The code is linear and the decoder symmetric, so the codeword of zeros serves for all.
itpp::vec receive_zeros(double n0) {
    itpp::vec llr = itpp::zeros(parity_start + rows * z);
    for (int i = 2 * z, left = sent; left > 0; i++) {
        const bool is_filler = i >= message && i < parity_start;
        llr(i) = is_filler ? 100 : 4 * (1 + std::sqrt(n0 / 2) * itpp::randn()) / n0;
        left -= is_filler ? 0 : 1;
    }
    return llr;
}

} // namespace

int main(int argc, char **argv) try {
    if (argc != 4)
        return 2;
    const double n0 = std::stod(argv[2]);
    const int frames = std::stoi(argv[3]);
    itpp::LDPC_Parity matrix(rows * z, parity_start + rows * z);
    read_matrix(argv[1], matrix);
    itpp::LDPC_Code code(&matrix, nullptr, false);
    code.set_exit_conditions(25); // as many passes as imlab allows itself
    std::chrono::duration<double> spent{0};
    double errors = 0;
    for (int frame = 0; frame < frames; frame++) {
        const itpp::QLLRvec llr = code.get_llrcalc().to_qllr(receive_zeros(n0));
        itpp::QLLRvec posterior;
        const auto start = std::chrono::steady_clock::now();
        code.bp_decode(llr, posterior);
        spent += std::chrono::steady_clock::now() - start;
        for (int i = 0; i < message; i++)
            errors += posterior(i) <= 0 ? 1 : 0;
    }
    std::printf("%g %g\n", frames / spent.count(), errors / frames / message);
    return 0;
} catch (const std::exception &problem) {
    std::fprintf(stderr, "%s\n", problem.what());
    return 1;
}
