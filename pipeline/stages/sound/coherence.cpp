// The `coherence` stage: a Map sums the spectra of two inputs and their product, and a Fold adds up the blocks.
#include "filters/sound/cross_spectrum.h"
#include "io/data/display.h"
#include "pipeline/stages/sound/blocks.h"
#include "pipeline/stages/spectral/spectral.h"
#include "pipeline/stages/spectral/welch_options.h"

namespace sigmill {
namespace {

constexpr std::size_t kCoherenceColumns = 3;

struct CrossBlock {
  std::size_t size = 0;  // Of a segment.
  std::vector<CrossSums> pairs;
};

/// A single channel serves all of the other's.
template <class T>
CrossBlock cross_block(const InputBlock& in, const CrossWelch<T>& usual, Segments segments, std::size_t pairs) {
  const PresentRows<T> inputs[] = {PresentRows<T>(in.of_input(0)), PresentRows<T>(in.of_input(1))};
  const std::size_t length = in.present().size();
  // A stream that ends within its first segment is one segment itself.
  std::optional<CrossWelch<T>> shorter;
  if (length < segments.size) shorter.emplace(segments = {length, length, segments.taper, segments.detrend});
  Buffer<T> planes[] = {Buffer<T>(length), Buffer<T>(length)};
  CrossBlock block{segments.size, std::vector<CrossSums>(pairs)};
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    for (std::size_t i = 0; i < 2; ++i) {
      const Stretch<const T> rows = inputs[i].stretch();
      rows.read(in.input().begin, pair % rows.channels, 1, planes[i]);
    }
    block.pairs[pair] = (shorter ? *shorter : usual).sum(planes[0], planes[1]);
  }
  return block;
}

Layout coherence_layout(const Layout& input, std::size_t pairs, std::size_t size, bool decibels) {
  const Display display{.quantity = "Value", .panels = {"coherence", decibels ? "gain (dB)" : "gain", "phase (rad)"}};
  Layout layout = spectrum_layout(input, size, std::make_shared<const Display>(display));
  layout.channels = kCoherenceColumns * pairs;
  layout.channel_names.clear();
  for (std::size_t pair = 0; pair < pairs; ++pair) {
    for (const std::string_view name : {"coherence", "gain", "phase"})
      layout.channel_names.push_back(pairs == 1 ? std::string(name) : fmt::format("{}{}", name, pair + 1));
  }
  return layout;
}

class AverageCross final : public Fold {
 public:
  AverageCross(const Settings& settings, Layout input)
      : input_(std::move(input)), band_(spectrum_band(settings)), decibels_(settings.flag("decibels")) {}

  void take(const ChunkPtr& chunk, Emitter& /*out*/) override {
    const auto& block = std::any_cast<const CrossBlock&>(std::get<Partial>(*chunk).value);
    total_.size = block.size;
    total_.pairs.resize(block.pairs.size());
    for (std::size_t pair = 0; pair < block.pairs.size(); ++pair) total_.pairs[pair] += block.pairs[pair];
  }

  void finish(Emitter& out) override {
    report_segments(out);
    Layout layout = coherence_layout(input_, total_.pairs.size(), total_.size, decibels_);
    const Range kept = keep_band(band_, layout);
    if (layout.length == 0)
      fail("--freq holds none of its frequencies, which lie {:g} apart; widen it", layout.axis.step());
    Array rows(SampleType::f64, kept.size(), 1, layout.channels);
    double* value = rows.samples<double>().data();
    for (std::int64_t bin = kept.begin; bin < kept.end; ++bin) {
      for (const CrossSums& sums : total_.pairs) {
        const double gain = std::abs(sums.cross[bin]) / sums.first_power[bin];
        *value++ = gain * (std::abs(sums.cross[bin]) / sums.second_power[bin]);
        *value++ = decibels_ ? 20 * std::log10(gain) : gain;
        *value++ = std::isnan(gain) ? gain : std::arg(sums.cross[bin]);
      }
    }
    out.relayout(layout);
    out.emit(std::move(rows));
  }

 private:
  void report_segments(Emitter& out) const {
    std::uint64_t used = 0;
    std::uint64_t skipped = 0;
    for (const CrossSums& sums : total_.pairs) {
      used = std::max(used, sums.used);
      skipped += sums.skipped;
    }
    if (used == 0) fail("every segment of {} samples holds a NaN or an infinity; use a smaller --size", total_.size);
    if (skipped > 0)
      out.notice(fmt::format("skipped {} for holding a NaN or an infinity", counted(skipped, "segment")));
    if (used == 1) out.notice("the coherence of a single segment is always 1; use a smaller --size");
  }

  Layout input_;
  std::vector<double> band_;
  bool decibels_;
  CrossBlock total_;
};

template <class T>
void add_cross_sums(Plan& plan, const Segments& segments, std::size_t pairs) {
  const auto welch = std::make_shared<std::optional<CrossWelch<T>>>();
  plan.prepare = [=] { welch->emplace(segments); };
  Map map{.block = std::max<std::int64_t>(block_rows(segments.hop * pairs * sizeof(T), 0), 8),
          .needs = margins(0, static_cast<std::int64_t>(segments.size) - 1, static_cast<std::int64_t>(segments.hop))};
  map.length = [=](std::int64_t length) {
    return std::max(static_cast<std::int64_t>(segments.count(length)), std::min<std::int64_t>(length, 1));
  };
  map.bytes = (map.block * segments.hop + segments.size) * 2 * (pairs + 1) * sizeof(T) + plan.bytes;
  map.run = [=](const InputBlock& in, const Executor&) -> Chunk {
    return Partial{cross_block<T>(in, **welch, segments, pairs), 2 * pairs * segments.size * sizeof(double)};
  };
  plan.steps.emplace_back(std::move(map));
}

Plan plan_coherence(const Settings& settings, const Layouts& inputs) {
  const Layout& input = inputs.all.front();
  const Layout& other = inputs.all.back();
  if (other.kind != Kind::signal) fail("--with is {}; give a signal", describe_kinds({other.kind}));
  expect_real(input);
  expect_real(other);
  expect_same_step(input, other, "the input", "the second");
  if (input.channels != other.channels && std::min(input.channels, other.channels) > 1) {
    fail("the input has {}, and the second has {}; give as many, or one", counted(input.channels, "channel"),
         other.channels);
  }
  if (settings.has("freq") && input.axis.unit != "s" && settings.numbers("freq").back() > 0.5)
    fail("--freq {} is in Hz, and {}", settings.text("freq"), why_no_rate(input));
  const std::size_t pairs = std::max(input.channels, other.channels);
  std::int64_t size = settings.size("size", input).width;
  const bool known = input.length && other.length;
  if (known) size = std::clamp<std::int64_t>(std::max(*input.length, *other.length), 1, size);
  const Segments segments = welch_segments(settings, size);

  Plan plan{.output = coherence_layout(input, pairs, size, settings.flag("decibels"))};
  keep_band(spectrum_band(settings), plan.output);
  if (!known) plan.output.length.reset();
  if (known && input.length != other.length) {
    plan.notices = {
        fmt::format("the lengths are {} and {}, so the shorter is padded with zeros", *input.length, *other.length)};
  }
  plan.method = fmt::format("Welch, segments of {} every {}", segments.size, segments.hop);
  plan.bytes = segments.size * (kTaperedBytesPerSample + 4 * pairs * sizeof(double));
  visit_float(std::max(settings.working_type(input), settings.working_type(other)),
              [&]<class T>() { add_cross_sums<T>(plan, segments, pairs); });
  plan.steps.emplace_back(MakeFold([=] { return std::make_unique<AverageCross>(settings, input); }));
  return plan;
}

Binder configure_coherence(const Settings& settings) {
  if (settings.get<Operand>("with").kind == Operand::Kind::number)
    fail("--with {} is a number; give a file, input, or the name of a stage", settings.text("with"));
  spectrum_band(settings);
  return std::bind_front(plan_coherence, settings);
}

}  // namespace

Stage coherence_stage() {
  std::vector<Option> options = welch_options(
      {{.name = "freq", .type = OptionType::frequencies, .help = "Keep the frequencies between two, as in 40,400"},
       {.name = "decibels", .help = "Give the gain as 20 log10"}});
  options.insert(options.begin(), {.name = "with",
                                   .type = OptionType::operand,
                                   .help = "X, the response: a file, input, or the name of a stage",
                                   .required = true});
  return {.name = "coherence",
          .summary = "Measure how much of a second signal follows from the first, and with what gain and phase",
          .details =
              "Averages over segments as spectrum does. coherence is scipy.signal.coherence(input, X): 1 where X is "
              "a filtered copy of the input, and 0 where they are unrelated. gain and phase, in radians, are those of "
              "that filter, csd(input, X) / welch(input); the phase falls where X is late. Channels pair up, one "
              "serves all, and several pairs get numbered columns. The shorter signal is padded with zeros. Segments "
              "with a NaN or an infinity are skipped and counted, and a frequency without power gives NaN.",
          .example = "coherence --with hall.wav --size 8192 take.wav -o response.csv",
          .takes = {Kind::signal},
          .along = {AxisName::t},
          .gives = [](Kind) { return Kind::spectrum; },
          .options = std::move(options),
          .configure = configure_coherence};
}

}  // namespace sigmill
