#include "io/formats/foreign.h"

#include <algorithm>
#include <vector>

#include "io/data/text.h"
#include "io/data/words.h"
#include "io/formats/formats.h"

namespace sigmill {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kToImage = "save it as PNG or TIFF";
constexpr std::string_view kToSound = "convert it to FLAC or WAV, as with 'ffmpeg -i FILE sound.flac'";
constexpr std::string_view kToSoundOrFrames =
    "take out its sound with 'ffmpeg -i FILE sound.flac', or its frames with 'ffmpeg -i FILE %04d.png'";
constexpr std::string_view kToReads =
    "take out its reads with 'samtools fastq FILE', and pipe them in: '... | sigmill STAGE -'";
constexpr std::string_view kToArray = "save the array that you need with numpy.save";
constexpr std::string_view kToCsv = "save the table that you need as CSV";
constexpr std::string_view kToText = "save its sequence or its numbers as plain text";
constexpr std::string_view kToReference = "give the sequence that it refers to";
constexpr std::string_view kUnpack = "unpack it, and give the files in it";

constexpr ForeignFormat kSam{"SAM", "a SAM file of alignments", kToReads, true};

struct ForeignMark {
  ForeignFormat format;
  std::vector<std::string_view> marks;  ///< Any of these,
  std::size_t offset = 0;               ///< at this place,
  std::string_view also;                ///< with this anywhere in the head.
};

/// The first that fits counts, so a container comes after what is built on it.
const std::vector<ForeignMark>& foreign_marks() {
  static const std::vector<ForeignMark> kMarks = {
      {{"GIF", "a GIF image", "save it as PNG, or its frames as TIFF"}, {"GIF87a", "GIF89a"}},
      {{"AVIF", "an AVIF image", kToImage}, {"ftypavif", "ftypavis"}, 4},
      {{"HEIF", "a HEIF (HEIC) image", kToImage}, {"ftyphei", "ftyphev", "ftypmif1", "ftypmsf1"}, 4},
      {{"JPEG XL", "a JPEG XL image", kToImage}, {"\xFF\x0A", "\0\0\0\x0CJXL "sv}},
      {{"Photoshop", "a Photoshop image", kToImage}, {"8BPS"}},
      {{"GIMP", "a GIMP image", kToImage}, {"gimp xcf "}},
      {{"camera raw", "a camera's raw image", "develop it to TIFF"}, {"FUJIFILMCCD-RAW "}},
      {{"camera raw", "a camera's raw image", "develop it to TIFF"}, {"ftypcrx "}, 4},
      {{"SVG", "an SVG drawing", "export it as PNG"}, {"<"}, 0, "<svg"},
      {{"DICOM", "a DICOM image", "save it as TIFF or .npy"}, {"DICM"}, 128},
      {{"NIfTI", "a NIfTI volume", kToArray}, {"n+1\0"sv}, 344},

      {{"QuickTime", "a QuickTime file without a type box", kToSoundOrFrames}, {"mdat"}, 4},
      {{"playlist", "a playlist", "give the files that it lists"}, {"#EXTM3U", "ffconcat version", "[playlist]"}},
      {{"AVI", "an AVI video", kToSoundOrFrames}, {"AVI LIST"}, 8},
      {{"Windows Media", "a Windows Media file", kToSoundOrFrames}, {"\x30\x26\xB2\x75"}},
      {{"Ogg video", "an Ogg video", kToSoundOrFrames}, {"\x80theora", "fishead"}, 28},
      {{"Speex", "Speex audio", kToSound}, {"Speex  "}, 28},
      {{"ADIF", "AAC audio in ADIF", kToSound}, {"ADIF"}},
      {{"AC-3", "AC-3 audio", kToSound}, {"\x0B\x77"}},
      {{"AMR", "AMR audio", kToSound}, {"#!AMR"}},
      {{"WavPack", "WavPack audio", kToSound}, {"wvpk"}},
      {{"APE", "Monkey's Audio (APE)", kToSound}, {"MAC "}, 0, "\0"sv},
      {{"DSF", "DSD audio", kToSound}, {"DSD "}, 0, "fmt "},
      {{"MIDI", "a MIDI score", "render it to WAV with a synthesiser"}, {"MThd"}},

      {{"BAM", "a BAM file of alignments", kToReads}, {"BAM\1"}},
      {{"CRAM", "a CRAM file of alignments", kToReads}, {"CRAM\2", "CRAM\3"}},
      {kSam, {"@HD\tVN:", "@HD\tSO:", "@SQ\tSN:", "@RG\tID:", "@PG\tID:"}},
      {{"VCF", "a VCF or BCF file of variants", kToReference}, {"##fileformat=VCF", "BCF\2"}},
      {{"GFF", "a GFF file of annotations", kToReference}, {"##gff-version"}},
      {{"SRA", "an SRA archive of reads", "take out its reads with 'fasterq-dump FILE'"}, {"NCBI.sra"}},
      {{"AB1", "an AB1 trace", "export its bases as FASTA or FASTQ"}, {"ABIF"}},
      {{"SnapGene", "a SnapGene file", "export it as GenBank or FASTA"}, {"SnapGene"}, 5},

      {{"MATLAB", "a MATLAB file", "save the array that you need with writematrix, audiowrite or numpy.save"},
       {"MATLAB 5", "MATLAB 7", "\0\0\0\0\1\0\0\0\1\0\0\0"sv}},
      {{"HDF5", "an HDF5 or NetCDF file", kToArray}, {"\x89HDF\r\n"}},
      {{"NetCDF", "a NetCDF file", kToArray}, {"CDF\1", "CDF\2"}},
      {{"Parquet", "a Parquet table", kToCsv}, {"PAR1"}},
      {{"SQLite", "an SQLite database", kToCsv}, {"SQLite format 3"}},

      {{"PDF", "a PDF document", "export its pictures as PNG or TIFF, or save its text as plain text", true},
       {"%PDF-"}},
      {{"PostScript", "a PostScript document", "export it as PNG or TIFF"}, {"%!PS"}},
      {{"RTF", "an RTF document", kToText}, {"{\\rtf"}},
      {{"npz", "a NumPy .npz archive", "unzip it, and give the .npy files in it"}, {"PK\3\4"}, 0, ".npy"},
      {{"Word", "a Word document (.docx)", kToText}, {"PK\3\4"}, 0, "word/"},
      {{"Excel", "an Excel workbook in binary form (.xlsb)", "save it as .xlsx or CSV"}, {"PK\3\4"}, 0, "xl/"},
      {{"OpenDocument", "an OpenDocument file", "save it as CSV or plain text"}, {"PK\3\4"}, 0, "opendocument"},
      {{"Office", "a Microsoft Office document", "save it as CSV or plain text"}, {"PK\3\4"}, 0, "[Content_Types]"},
      {{"Office", "a Microsoft Office document", "save it as CSV or plain text"}, {"\xD0\xCF\x11\xE0"}},

      {{"ZIP", "a ZIP archive", kUnpack}, {"PK\3\4", "PK\5\6"}},
      {{"tar", "a tar archive", kUnpack}, {"ustar"}, 257},
      {{"7z", "a 7z archive", kUnpack}, {"7z\xBC\xAF"}},
      {{"RAR", "a RAR archive", kUnpack}, {"Rar!\x1A"}},
      {{"LZ4", "an LZ4 archive", "decompress it first"}, {"\x04\x22\x4D\x18"}},
  };
  return kMarks;
}

/// `samtools view` leaves out the header. An alignment has numbers for its flags, place and quality, and then a CIGAR.
bool is_sam_alignment(std::string_view line) {
  constexpr std::size_t kMandatoryFields = 11;
  const std::vector<std::string_view> fields = split_words(line, "\t");
  if (fields.size() < kMandatoryFields) return false;
  if (!whole_number(fields[1]) || !whole_number(fields[3]) || !whole_number(fields[4])) return false;
  const std::string_view cigar = fields[5];
  const bool has_operations = cigar.find_first_not_of("0123456789MIDNSHP=X") == std::string_view::npos &&
                              cigar.front() <= '9' && cigar.back() > '9';
  const bool has_bases = fields[9].find_first_not_of("ACGTNacgtnRYSWKMBDHV=.*") == std::string_view::npos;
  return (cigar == "*" || has_operations) && has_bases;
}

}  // namespace

const ForeignFormat* foreign_format_of(std::string_view head) {
  for (const ForeignMark& known : foreign_marks()) {
    const std::string_view rest = head.substr(std::min(known.offset, head.size()));
    const bool marked = std::ranges::any_of(known.marks, [&](std::string_view mark) { return rest.starts_with(mark); });
    if (marked && head.find(known.also) != std::string_view::npos) return &known.format;
  }
  return is_sam_alignment(head.substr(0, head.find('\n'))) ? &kSam : nullptr;
}

void refuse_foreign(const ForeignFormat& format) {
  throw UnknownFormat(fmt::format("it is {}, which cannot be read; {}", format.what, format.way_out), format.name);
}

}  // namespace sigmill
