// Mismatch counts as a sum of correlations (Fischer and Paterson 1974): for each class, the text's 0/1 indicator of it
// against what that class costs at each offset of the probe. O(n log m) on any text.
//
// Transforms are saved in five ways. The indicators add up to one, so the common class needs none. A class that a
// stretch lacks is skipped. Two stretches of text share a transform, as its real and imaginary parts. Products are
// summed before one inverse. And a double has room for several counts, so a bundle of probes shares one kernel, each
// scaled to a digit of its own. Both strands of a DNA pattern of up to 2^20 symbols thus take two transforms a stretch.
#include <sigmill/filters/core.h>

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstring>
#include <mutex>

#include "filters/fft/convolver.h"
#include "filters/match/engine.h"
#include "filters/match/planes.h"

namespace sigmill::match {
namespace {

using Convolver = fft::Convolver<double>;
using Plane = fft::SplitBuffer<double>;

/// The bits that a bundle's digits may fill. A convolution errs by about 2^-49 of its largest possible sum, so a sum
/// lies within 0.01 of its whole number.
constexpr int kBundleBits = 42;

/// The transforms to choose from. One beyond the largest is used only if a probe needs it.
constexpr std::size_t kSmallestTransform = 512;
constexpr std::size_t kLargestTransform = std::size_t{1} << 22;
constexpr std::size_t kProbesInATransform = 64;

/// What filling and searching the planes adds for each point of a convolution.
constexpr double kPointNanoseconds = 1;

/// Kernel spectra past this are made anew for each use, and planes past that are transformed anew for each bundle.
constexpr std::uint64_t kKeptKernelBytes = std::uint64_t{512} << 20;
constexpr std::uint64_t kKeptPlaneBytes = std::uint64_t{256} << 20;

/// Probes that share a kernel. A digit holds its probe's count plus a bias, which sets the digit's top bit, its flag,
/// exactly when the count is too high.
struct Bundle {
  std::uint32_t first_probe = 0;
  std::uint32_t probes = 0;
  int digit_bits = 0;

  std::uint64_t flag() const { return std::uint64_t{1} << (digit_bits - 1); }
  std::uint64_t bias(const Probe& probe) const { return flag() - probe.max_mismatches - 1; }
  std::uint64_t unit(std::uint32_t digit) const { return std::uint64_t{1} << (digit * digit_bits); }
};

int digit_bits_for(const Probe& probe) {
  const std::size_t loose = probe.loose_end - probe.loose_begin;
  const std::size_t highest = loose + (probe.symbols.size() - loose) * (probe.max_mismatches + 1);
  return static_cast<int>(std::bit_width(highest)) + 1;
}

std::vector<Bundle> bundles_for(const Query& query) {
  std::vector<Bundle> bundles;
  for (std::uint32_t index = 0; index < query.probes(); ++index) {
    const int bits = digit_bits_for(query.probe(index));
    if (bits > kBundleBits) {
      throw Error("the exact ends times the mismatches pass the FFT's limit of 2^41; lower either, or match directly");
    }
    if (bundles.empty() ||
        std::max(bundles.back().digit_bits, bits) * static_cast<int>(bundles.back().probes + 1) > kBundleBits) {
      bundles.push_back({.first_probe = index});
    }
    ++bundles.back().probes;
    bundles.back().digit_bits = std::max(bundles.back().digit_bits, bits);
  }
  return bundles;
}

/// The cheapest for each place.
std::size_t transform_size_for(std::size_t longest) {
  const std::size_t least = std::max(kSmallestTransform, longest + longest / 4);
  const std::size_t most =
      std::clamp(kProbesInATransform * longest, 2 * least, std::max(kLargestTransform, least + least / 4));
  return Convolver::block_size(longest - 1, least, most, kPointNanoseconds);
}

class FftEngine : public Engine {
 public:
  FftEngine(const Query& query, const Classes& classes)
      : query_(query),
        classes_(classes),
        bundles_(bundles_for(query)),
        size_(transform_size_for(query.longest())),
        step_(size_ - query.longest() + 1),
        plane_bytes_(2 * size_ * sizeof(double)),
        keeps_planes_(bundles_.size() > 1 && planes() * plane_bytes_ <= kKeptPlaneBytes) {}

  Estimate estimate() const override {
    // A convolution is two transforms; a product, or a pass that fills or searches a plane, is about a third of one.
    const auto bundles = static_cast<double>(bundles_.size());
    const auto kernels = static_cast<double>(planes()) * bundles;
    const double forwards = keeps_planes_ ? static_cast<double>(planes()) : kernels;
    const double remade = std::max(0.0, kernels - kKeptKernelBytes / static_cast<double>(plane_bytes_));
    const double transforms = (forwards + bundles + remade) * 4 / 3 + kernels / 3;
    const double nanoseconds = transforms * Convolver::cost(size_) / 2 / static_cast<double>(2 * step_);
    return {.method = "FFT, transforms of " + std::to_string(size_),
            .nanoseconds = nanoseconds,
            .worst_nanoseconds = nanoseconds,
            .stride = 2 * step_,
            .shared_bytes =
                std::min<std::uint64_t>(planes() * bundles_.size() * plane_bytes_, kKeptKernelBytes) + plane_bytes_,
            .call_bytes = ((keeps_planes_ ? planes() : 1) + (remade > 0 ? 2 : 1)) * plane_bytes_};
  }

  bool find(Block& block) const override {
    std::call_once(prepared_, [&] { prepare(); });
    Scratch scratch = borrow_scratch();
    for (std::size_t first = 0; first < block.places && !block.crowded(); first += 2 * step_) {
      const std::span text =
          scratch.text.span().first(std::min(2 * step_, block.places - first) + query_.longest() - 1);
      const std::string_view bytes = block.text.substr(first, text.size());
      classify(bytes, classes_.of_byte, text.data());
      std::ranges::fill(text.subspan(bytes.size()), classes_.common);
      find_in_pair(text, first, scratch, block);
    }
    const std::lock_guard lock(idle_mutex_);
    idle_.push_back(std::move(scratch));
    return !block.crowded();
  }

 private:
  struct Scratch {
    std::vector<Plane> planes;  // One for each class, or one for all.
    Plane sums;
    Buffer<std::uint8_t> text;  // As classes.
  };

  /// What a bundle needs beside its kernels' spectra.
  struct Terms {
    double offset = 0;  // The biases, and the counts on a text of the common class alone.
    std::uint64_t flags = 0;
    std::bitset<256> classes;  // Those that cost something else than the common one does.
  };

  struct Kernel {
    std::once_flag made;
    Convolver::Spectrum spectrum;  // Empty if there was no room to keep it.
  };

  std::size_t planes() const { return classes_.count - 1; }

  /// Calls hand their scratch on, since the page faults of a fresh large plane cost more than its transform.
  Scratch borrow_scratch() const {
    const std::lock_guard lock(idle_mutex_);
    if (idle_.empty()) {
      return {.planes = std::vector<Plane>(keeps_planes_ ? classes_.count : 1),
              .sums = Plane(size_),
              .text = Buffer<std::uint8_t>(size_ + step_)};
    }
    Scratch scratch = std::move(idle_.back());
    idle_.pop_back();
    return scratch;
  }

  void prepare() const {
    convolver_ = std::make_unique<Convolver>(size_);
    kernels_ =
        std::vector<Kernel>(std::min<std::size_t>(bundles_.size(), kKeptKernelBytes / plane_bytes_) * classes_.count);
    terms_.clear();
    for (const Bundle& bundle : bundles_) terms_.push_back(terms_of(bundle));
  }

  Terms terms_of(const Bundle& bundle) const {
    Terms terms;
    std::vector<bool> seen(classes_.symbols());
    for (std::uint32_t digit = 0; digit < bundle.probes; ++digit) {
      const Probe probe = query_.probe(bundle.first_probe + digit);
      std::uint64_t count = bundle.bias(probe);
      for (std::size_t j = 0; j < probe.symbols.size(); ++j) {
        const std::uint8_t* row = classes_.row(probe.symbols[j]);
        count += row[classes_.common] * probe.weight_at(j);
        if (seen[probe.symbols[j]]) continue;
        seen[probe.symbols[j]] = true;
        for (std::size_t c = 0; c < classes_.count; ++c) {
          if (row[c] != row[classes_.common]) terms.classes.set(c);
        }
      }
      terms.offset += static_cast<double>(count * bundle.unit(digit));
      terms.flags |= bundle.flag() * bundle.unit(digit);
    }
    return terms;
  }

  /// What the class costs more than the common one, reversed so that convolving correlates.
  Convolver::Spectrum make_kernel(const Bundle& bundle, std::uint8_t text_class) const {
    std::vector<double> taps(query_.longest());
    for (std::uint32_t digit = 0; digit < bundle.probes; ++digit) {
      const Probe probe = query_.probe(bundle.first_probe + digit);
      for (std::size_t j = 0; j < probe.symbols.size(); ++j) {
        const std::uint8_t* row = classes_.row(probe.symbols[j]);
        const auto weight = static_cast<double>(probe.weight_at(j) * bundle.unit(digit));
        taps[taps.size() - 1 - j] += (row[text_class] - row[classes_.common]) * weight;
      }
    }
    return convolver_->spectrum(taps);
  }

  /// Made at its first use, since most texts lack most classes. One that cannot be kept is made in `spare`.
  const Convolver::Spectrum& kernel(std::size_t bundle, std::uint8_t text_class, Convolver::Spectrum& spare) const {
    if (const std::size_t slot = bundle * classes_.count + text_class; slot < kernels_.size()) {
      Kernel& kept = kernels_[slot];
      std::call_once(kept.made, [&] {
        const bool has_room = kept_bytes_.fetch_add(plane_bytes_) + plane_bytes_ <= kKeptKernelBytes;
        if (has_room) kept.spectrum = make_kernel(bundles_[bundle], text_class);
      });
      if (kept.spectrum.size() != 0) return kept.spectrum;
    }
    return spare = make_kernel(bundles_[bundle], text_class);
  }

  /// The stretch that starts at place 0 goes to the real part, and the one that starts at `step_` to the imaginary.
  void fill(std::span<const std::uint8_t> text, std::uint8_t text_class, Plane& plane) const {
    if (plane.size() == 0) plane = Plane(size_);
    fill_indicator(text.first(std::min(size_, text.size())), text_class, {plane.re(), size_});
    fill_indicator(text.subspan(std::min(step_, text.size())), text_class, {plane.im(), size_});
  }

  void find_in_pair(std::span<const std::uint8_t> text, std::size_t origin, Scratch& scratch, Block& block) const {
    std::vector<std::uint8_t> present;
    for (std::size_t c = 0; c < classes_.count; ++c) {
      if (c == classes_.common || std::memchr(text.data(), static_cast<int>(c), text.size()) == nullptr) continue;
      present.push_back(static_cast<std::uint8_t>(c));
      if (!keeps_planes_) continue;
      fill(text, present.back(), scratch.planes[c]);
      convolver_->forward(scratch.planes[c].re(), scratch.planes[c].im());
    }

    const std::size_t lag = query_.longest() - 1;
    const std::size_t places = text.size() - lag;
    Plane& sums = scratch.sums;
    for (std::size_t bundle = 0; bundle < bundles_.size() && !block.crowded(); ++bundle) {
      correlate(text, present, bundle, scratch);
      collect({sums.re() + lag, std::min(places, step_)}, bundle, origin, block.hits);
      if (places > step_) collect({sums.im() + lag, places - step_}, bundle, origin + step_, block.hits);
    }
  }

  void correlate(std::span<const std::uint8_t> text, std::span<const std::uint8_t> present, std::size_t bundle,
                 Scratch& scratch) const {
    Plane& sums = scratch.sums;
    sums.zero();
    bool added = false;
    for (const std::uint8_t text_class : present) {
      if (!terms_[bundle].classes[text_class]) continue;
      added = true;
      Convolver::Spectrum spare;
      const Convolver::Spectrum& spectrum = kernel(bundle, text_class, spare);
      Plane& plane = scratch.planes[keeps_planes_ ? text_class : 0];
      if (keeps_planes_) {
        convolver_->multiply_accumulate(plane.re(), plane.im(), spectrum, sums.re(), sums.im());
      } else {
        fill(text, text_class, plane);
        convolver_->forward_accumulate(plane.re(), plane.im(), spectrum, sums.re(), sums.im());
      }
    }
    if (added) convolver_->inverse(sums.re(), sums.im());
  }

  void collect(std::span<const double> sums, std::size_t index, std::size_t origin, std::vector<Hit>& hits) const {
    const Bundle& bundle = bundles_[index];
    const Terms& terms = terms_[index];
    for (std::size_t i = 0; (i = find_clear_flag(sums, i, terms.offset, terms.flags)) < sums.size(); ++i) {
      std::uint64_t digits = rounded_bits(sums[i], terms.offset);
      for (std::uint32_t digit = 0; digit < bundle.probes; ++digit, digits >>= bundle.digit_bits) {
        if ((digits & bundle.flag()) != 0) continue;
        const std::uint32_t probe = bundle.first_probe + digit;
        const std::uint64_t count = (digits & (bundle.flag() - 1)) - bundle.bias(query_.probe(probe));
        hits.push_back({static_cast<std::uint32_t>(origin + i), probe, static_cast<std::uint32_t>(count)});
      }
    }
  }

  const Query& query_;
  const Classes& classes_;
  std::vector<Bundle> bundles_;
  std::size_t size_;
  std::size_t step_;  // The places that one part of a transform settles.
  std::uint64_t plane_bytes_;
  bool keeps_planes_;

  mutable std::once_flag prepared_;
  mutable std::unique_ptr<Convolver> convolver_;
  mutable std::vector<Terms> terms_;
  mutable std::vector<Kernel> kernels_;  // By bundle, then by class.
  mutable std::atomic<std::uint64_t> kept_bytes_ = 0;
  mutable std::mutex idle_mutex_;
  mutable std::vector<Scratch> idle_;
};

}  // namespace

bool fft_can_count(const Query& query) {
  for (std::size_t index = 0; index < query.probes(); ++index) {
    if (digit_bits_for(query.probe(index)) > kBundleBits) return false;
  }
  return true;
}

std::unique_ptr<Engine> make_fft_engine(const Query& query, const Classes& classes) {
  return std::make_unique<FftEngine>(query, classes);
}

}  // namespace sigmill::match
