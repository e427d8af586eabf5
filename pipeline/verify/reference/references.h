// The references, one for each stage. They are written from the manual and share no kernel with filters/, so that one
// fault cannot show on both sides of a comparison.
#pragma once

#include "pipeline/verify/protocol/protocol.h"

namespace sigmill::reference {

Answer mean(const Request& request);
Answer gaussian(const Request& request);
Answer convolve(const Request& request);
Answer band_filter(const Request& request);
Answer image_band(const Request& request);
Answer notch(const Request& request);
Answer deconvolve(const Request& request);
Answer resize(const Request& request);
Answer stretch(const Request& request);
Answer despike(const Request& request);
Answer background(const Request& request);
Answer sharpen(const Request& request);
Answer stack(const Request& request);
Answer threshold(const Request& request);
Answer objects(const Request& request);
Answer gain(const Request& request);
Answer normalize(const Request& request);
Answer trim(const Request& request);
Answer mono(const Request& request);
Answer combine(const Request& request);
Answer crop(const Request& request);
Answer median(const Request& request);
Answer morphology(const Request& request);
Answer find(const Request& request);
Answer fft(const Request& request);
Answer spectrum(const Request& request);
Answer spectrogram(const Request& request);
Answer peaks(const Request& request);
Answer stats(const Request& request);
Answer period(const Request& request);
Answer gc(const Request& request);
Answer match(const Request& request);

/// The whole program. --serve answers one request from standard input, and --list names the stages that it knows.
int run_program(std::string_view mode);

/// The name of a reference that uses no library.
inline constexpr const char* kDefinition = "the definition";

/// Throws Error if `bytes` is more than the request allows.
void expect_memory(const Request& request, double bytes);

}  // namespace sigmill::reference
