// What a byte stands for, in a pattern and in a text: a set of bases, of residues or of bytes.
#pragma once

#include <bitset>

namespace sigmill::match {

enum class Alphabet { dna, protein, text };

/// When an ambiguous text symbol matches: if all that it stands for does, or if any of it does.
enum class Ambiguity { strict, any };

/// Holds the plain letters, in upper case, that a symbol stands for; in the text alphabet, any bytes. A code
/// that a pattern takes as it is, as in \N, is a member in upper case, and one that it rules out in lower case.
using LetterSet = std::bitset<256>;

/// The set of a wildcard.
const LetterSet& all_letters(Alphabet alphabet);

/// Empty for a byte that is not of the alphabet, such as a gap. Only a wildcard matches that.
const LetterSet& letters_of(char byte, Alphabet alphabet);

/// The set of a code that stands only for itself.
LetterSet code_itself(char code);

/// The set of [^...].
LetterSet all_but(const LetterSet& members, Alphabet alphabet);

/// Whether a pattern's set takes a byte of the text.
bool accepts(const LetterSet& pattern, char byte, Alphabet alphabet, Ambiguity ambiguity);

/// The set with both cases of each of its ASCII letters.
LetterSet with_both_cases(LetterSet letters);

/// The bases that pair with these.
LetterSet complement(const LetterSet& bases);

/// The IUPAC code that pairs with this one, in the same case. Any other byte stays as it is.
char complement(char code);

}  // namespace sigmill::match
