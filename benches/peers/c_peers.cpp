// Times one C or C++ peer: `c-peers JOB NUMBERS...` reads the input, and writes its answer followed
// by the best time in seconds, as a little-endian double.

#include <NTL/GF2X.h>
#include <NTL/lzz_pX.h>
#include <dlfcn.h>
extern "C" {
#include <fec.h>

// ISA-L comes without its headers.
void gf_gen_cauchy1_matrix(unsigned char *matrix, int rows, int k);
int gf_invert_matrix(unsigned char *matrix, unsigned char *inverse, int n);
void ec_init_tables(int k, int rows, unsigned char *matrix, unsigned char *tables);
void ec_encode_data(int len, int k, int rows, unsigned char *tables, unsigned char **data, unsigned char **coding);
}

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstring>
#include <iostream>
#include <iterator>
#include <string>
#include <vector>

using Bytes = std::vector<uint8_t>;

// The same rule as compare/timing.rs.
template <class Work> static double best_time(Work work) {
    auto now = [] { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); };
    double best = 1e30, begin = now();
    do {
        double start = now();
        work();
        best = std::min(best, now() - start);
    } while (now() - begin < 0.15);
    return best;
}

// RS(544,514) over GF(1024); symbols are little-endian 16-bit numbers.
static double libfec_kp4(const Bytes &input, Bytes &out) {
    void *code = init_rs_int(10, 0x409, 0, 1, 30, 1023 - 544);
    std::vector<uint16_t> symbols(input.size() / 2);
    std::memcpy(symbols.data(), input.data(), input.size());
    std::vector<unsigned> words(symbols.size());
    double seconds = best_time([&] {
        std::copy(symbols.begin(), symbols.end(), words.begin());
        for (size_t at = 0; at < words.size(); at += 544) decode_rs_int(code, &words[at], nullptr, 0);
    });
    std::copy(words.begin(), words.end(), symbols.begin());
    out.resize(input.size());
    std::memcpy(out.data(), symbols.data(), out.size());
    return seconds;
}

// The Linux library, as compiled into the file that BCHLIB names. It only locates errors, so only
// those in the data are then flipped, and only the data is the answer.
static double linux_bch(bool encode, int m, int t, size_t len, const Bytes &input, Bytes &out) {
    void *library = dlopen(getenv("BCHLIB"), RTLD_LAZY);
    if (!library) throw std::runtime_error(dlerror());
    auto init = (void *(*)(int, int, unsigned, bool))dlsym(library, "bch_init");
    auto compute = (void (*)(void *, const uint8_t *, unsigned, uint8_t *))dlsym(library, "bch_encode");
    auto locate = (int (*)(void *, const uint8_t *, unsigned, const uint8_t *, const uint8_t *, const unsigned *, unsigned *))dlsym(library, "bch_decode");
    void *code = init(m, t, 0, false);
    size_t ecc_len = (m * t + 7) / 8, count = input.size() / (encode ? len : len + ecc_len);
    out.resize(count * (encode ? ecc_len : len));
    std::vector<unsigned> places(t);
    return best_time([&] {
        if (encode) std::fill(out.begin(), out.end(), 0);
        for (size_t i = 0; i < count; i++) {
            if (encode) {
                compute(code, &input[i * len], len, &out[i * ecc_len]);
                continue;
            }
            const uint8_t *block = &input[i * (len + ecc_len)];
            uint8_t *data = (uint8_t *)std::memcpy(&out[i * len], block, len);
            int errors = locate(code, data, len, block + len, nullptr, nullptr, places.data());
            for (int e = 0; e < errors; e++)
                if (places[e] < 8 * len) data[places[e] / 8] ^= 1 << (places[e] % 8);
        }
    });
}

// All k + m shards of the Cauchy format. Rebuilds the first `lost`, or with none lost the parity.
static double isal(int k, int m, int lost, bool as_vecs, const Bytes &input, Bytes &out) {
    // Placed as in compare/timing.rs.
    size_t len = input.size() / (k + m), stride = len + (!as_vecs ? 320 : len < 128 << 10 ? 16 : 4096);
    uint8_t *stripe = (uint8_t *)aligned_alloc(4096, (stride * (k + m) / 4096 + 2) * 4096) + (as_vecs ? 16 : 0);
    std::vector<uint8_t *> shards;
    for (int i = 0; i < k + m; i++) shards.push_back((uint8_t *)std::memcpy(stripe + i * stride, &input[i * len], len));
    Bytes matrix((k + m) * k), inverse(k * k), tables(32 * k * m);
    gf_gen_cauchy1_matrix(matrix.data(), k + m, k);
    if (lost) gf_invert_matrix(&matrix[lost * k], inverse.data(), k);
    ec_init_tables(k, lost ? lost : m, lost ? inverse.data() : &matrix[k * k], tables.data());
    double seconds = best_time([&] { ec_encode_data(len, k, lost ? lost : m, tables.data(), &shards[lost], &shards[lost ? 0 : k]); });
    for (uint8_t *shard : shards) out.insert(out.end(), shard, shard + len);
    return seconds;
}

// Terms and the minimal polynomial's coefficients are little-endian 32-bit numbers.
static double ntl_prime(const Bytes &input, Bytes &out) {
    NTL::zz_p::UserFFTInit(998244353);
    std::vector<uint32_t> numbers(input.size() / 4);
    std::memcpy(numbers.data(), input.data(), input.size());
    NTL::vec_zz_p terms;
    for (uint32_t number : numbers) terms.append(NTL::zz_p(number));
    NTL::zz_pX minimal;
    double seconds = best_time([&] { NTL::MinPolySeq(minimal, terms, terms.length() / 2); });
    for (long i = 0; i <= deg(minimal); i++)
        for (int byte = 0; byte < 4; byte++) out.push_back(rep(coeff(minimal, i)) >> 8 * byte);
    return seconds;
}

// Terms and coefficients take a byte each.
static double ntl_binary(const Bytes &input, Bytes &out) {
    NTL::vec_GF2 terms;
    for (uint8_t bit : input) terms.append(NTL::GF2(bit));
    NTL::GF2X minimal;
    double seconds = best_time([&] { NTL::MinPolySeq(minimal, terms, terms.length() / 2); });
    for (long i = 0; i <= deg(minimal); i++) out.push_back(rep(coeff(minimal, i)));
    return seconds;
}

int main(int argc, char **argv) {
    std::ios::sync_with_stdio(false);
    std::string job = argv[1];
    auto number = [&](int i) { return i + 2 < argc ? std::stoi(argv[i + 2]) : 0; };
    Bytes input(std::istreambuf_iterator<char>(std::cin), {}), out;
    double seconds = job == "libfec-kp4"   ? libfec_kp4(input, out)
                     : job == "isal"       ? isal(number(0), number(1), number(2), number(3), input, out)
                     : job == "ntl-prime"  ? ntl_prime(input, out)
                     : job == "ntl-binary" ? ntl_binary(input, out)
                                           : linux_bch(job == "bch-encode", number(0), number(1), number(2), input, out);
    std::cout.write((char *)out.data(), out.size()).write((char *)&seconds, sizeof seconds);
}
