#!/usr/bin/env bash
# seeds.sh TARGET FOLDER: makes the inputs that a fuzz target starts from, out of samples/ and a few lines of text.
set -euo pipefail
samples=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../../samples")
folder=$(realpath "$2")
work=$(mktemp -d "$folder/work-XXXXXX")
trap 'rm -rf "$work"' EXIT
cd "$work"

# Prints a number as two bytes, the low one first.
two_bytes() { printf '%b' "$(printf '\\x%02x\\x%02x' $(($1 % 256)) $(($1 / 256)))"; }
four_bytes() { two_bytes $(($1 % 65536)) && two_bytes $(($1 / 65536)); }

# keep CHOICES...: makes a seed of each file in the working folder for each number, which stands for a target's choices.
keep() {
  local file choices
  for file in *; do
    for choices; do cat <(two_bytes "$choices") "$file" >"$folder/$choices-$file"; done
  done
  rm -- *
}

sequence() {
  head -c 300 "$samples/plasmid.fa" >plasmid
  printf ';note\r\n>a one\r\nACGT-N*\r\n\r\n>empty\r\n>b\r\n1 acgu ry\r\n' >fasta
  printf '@r1 x\nACGT\n+\n@III\n@r2\nAC\nGT\n+r2\nII\n+I\n' >fastq
  printf 'LOCUS       A1  12 bp  DNA circular\nVERSION     A1.2\nFEATURES\nORIGIN\n        1 acgtacgtac gt\n//\n' >genbank
  printf 'LOCUS       A2  9 bp\nCONTIG      join(A1:1..9)\n//\n' | cat genbank - >contig
  printf 'ID   X1; SV 1; linear; DNA; 12 BP.\nXX\nAC   X1;\nSQ   Sequence 12 BP;\n     acgtacgtac gt   12\n//\n' >embl
  printf 'MKVLAAGIVGLLLAQWERTYIPASDF\nHGKLCVNM\n' >residues
  printf 'Any text,\r\nof two lines.\n' >text
  printf 'track name=x\nchr1\t0\t9\t1.5\n' >bedgraph
  printf '>DL;a\ntitle\nACGT*\n' >pir
  printf 'C\x27A\x1a\0\0\0\0\1\0\0\0\0\0\0\0\1a\x16\0\0\0\x08\0\0\0\1\0\0\0\2\0\0\0\1\0\0\0' >2bit
  printf '\0\0\0\0\0\0\0\0\x9c\x1b' >>2bit
  printf '\x1aA\x27C\0\0\0\1\0\0\0\1\0\0\0\0\1a\0\0\0\0\0\0\0\x1a\0\0\0\x09\0\0\0\0' >2bit-wide
  printf '\0\0\0\2\0\0\0\4\0\0\0\1\0\0\0\3\0\0\0\5\0\0\0\0\x9c\x1b\x40' >>2bit-wide
  iconv -t UTF-16 fasta >utf16
  local tool
  for tool in gzip zstd xz bzip2; do cat <($tool -c fastq) <($tool -c fastq) >"$tool"; done
  zstd -c --no-check genbank >unchecked
  local text
  for text in fasta /dev/null; do
    gzip -c <"$text" | tail -c +11 >block
    printf '\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0'
    two_bytes $(($(wc -c <block) + 17))
    cat block
  done >bgzf
  keep 0 3 8 512 1536 2560
}

pattern() {
  printf 'GGC*GAG*C*GC,GAATTC,A{30}' >list
  printf '[AG]N{20}[^T]?ry' >sets
  printf '[a-z]{2}\\[x\\,' >escapes
  printf '>a b\r\nACGT\r\nN{3}AA\r\n; note\n>\nAAAAAAAAAAAAAAAAAAAAAAAA\n' >fasta
  printf '# sites\nGAATTC\n\n ACGTNACGT\n' >lines
  cp "$samples/primers.fa" .
  printf 'a=AC(GT){1,3}N{0,4}A,\\N+,(TTAGGG){2,}' >repeats
  printf '<C-x(2,4)-{P}-[G>]' >prosite
  printf 'name;sequence\n"a;b";ACGN{1,2}T\n' >table
  cp "$samples/pairs.csv" .
  iconv -t UTF-16 lines >utf16
  gzip -k lines
  keep 0 1 2 3 4 5 7 8 10 12 16 49 194 386 3457 13873
}

media() {
  ffmpeg -nostdin -v error -f lavfi -i sine=duration=0.1 a.m4a a.aac -c:a flac a.mkv -c:a flac -live 1 live.mkv \
    -movflags empty_moov fragments.m4a -write_id3v2 1 -write_apetag 1 tagged.aac
  printf 'start,end,file\n0.5,1:30,a.wav\n' >events
  printf '0.5\t1\tcall\n\\\t100\t200\n' >labels
  printf 'Begin Time (s);End Time (s)\r\n"0,25";750ms\r\n' >raven
  keep 0
}

motif() {
  cp "$samples/tata.jaspar" .
  printf '1 0\n0 2\n3 0\n0 4\n' >plain
  printf 'MEME version 4\nMOTIF m\nletter-probability matrix: alength= 4 w= 2 nsites= 9\n.5 0 .5 0\n0 1 0 0\n' >meme
  printf 'sep=;\npos;T;G;C;A\n1;0,5;0;0,5;0\n2;0;1;0;0\n' >table
  printf '# two\n1 2 3\nA: 1 0 2\nC| 0 3 1\nG 2 0 0\nU 0 0 0\n\n4 0 0 0\n1 3 0 0\n1 1 2 0\n1 1 1 1\n' >several
  keep 0 1 2 4 5 6 12
}

csv() {
  head -n 8 "$samples/sensor.csv" >sensor
  printf '\xef\xbb\xbfsep=;\r\nDate;a;b\r\n01.02.2024;1,5;"x;""y"\r\n02.02.2024;NA;\r\nTotal;1.000,5;z\r\n' >europe
  printf '# note\ntime\ta\tb\n00:00:01.5\t1e3\t-inf\n00:00:02.5\t#N/A\t+.5\n' >tabbed
  printf 't,a,b\n2024-01-01T00:00:00Z,"1,234.5","two\nlines"\n2024-01-01T01:00:00+01:00,2,=A1\n' >quotes
  printf ' 1  2.5 3\n 2 -1  nan\n' >blanks
  printf '1\r2\r\r3\r' >column
  printf '1,2,1;2,4,2' >literal
  printf '[\n{"a": 1, "b": "x\\u00e9\\ud83d\\ude00\\n"},\n{"a": null, "b": true}\n]\n' >json
  printf '{"a":1.5e3,"b":"x"}\n{"a":-2,"b":""}\n' >jsonl
  head -n 8 "$samples/tickers.csv" >tickers
  head -n 8 "$samples/coverage.bedgraph" >track
  printf 'X,CH1,Start,Increment,\nSequence,Volt,-1e-3,1e-4,\n0,1,\n1,2,\n' >scope
  iconv -t UTF-16 tabbed >utf16
  keep 0 1 2 4 6 10 16 13824 27648
  local name=0 first second
  while IFS='|' read -r first second; do
    name=$((name + 1))
    printf 'time;a;b\n%s;x;1\n%s;y;2\n%s;x;4\n' "$second" "$first" "$first" >"dates-$name"
  done <<'DATES'
1/2/24 1:05 PM|12/31/24 11:59:60.5 am EST
Wed, 31 Jan 2024 13:05:09 GMT-0400|Thu Feb  1 13:05:09 2024
20240131T130509Z|20240229T2400+0530
31/Jan/2024:13:05:09 +0100|1/Feb/2024:00:00:00 -2359
2024-01|Mar 2024
0001-01-01|9999-12-31 23:59:59.999999999
1700000000000|1700000000000000001
45292.5|-1e3
23:59:59|100:00:01
DATES
  printf 'Date,Time,a\n2024-03-31,01:59:59,1\n2024-03-31,03:00:00,2\n' >two-columns
  printf 'year,month,day,hour,a\n2023,12,31,23,1\n2024,2,29,0,2.5\n2024,3,1,0,7\n' >calendar
  printf 'browser hide all\ntrack type=bedGraph\nchr1\t0\t5\t1.5\nchr1\t9\t12\t-2\nchr2\t3\t4\t0\n' >declared
  printf '1\t7\t3\n1\t8\t4\n1\t9\t0\n1\t10\t2\n2\t1\t5\n' >depths
  printf '#chrom,start,end,a,b\nx,0,5,1,2\ny,0,2,3,\nx,5,9,4,5\n' >named
  keep 0 1 4 10368 20736
}

# zip_of NAME TEXT...: prints a ZIP archive. gzip gives what an entry needs: deflated bytes, a checksum and a size.
zip_of() {
  local count=0 size
  : >.entries
  : >.directory
  for ((; $# > 0; ++count)); do
    printf '%s' "$2" | gzip -n >.gzip
    size=$(($(wc -c <.gzip) - 18))
    cat <(printf '\x14\0\0\0\x08\0\0\0\0\0') <(tail -c 8 .gzip | head -c 4) <(four_bytes "$size") \
      <(tail -c 4 .gzip) <(four_bytes ${#1}) >.entry
    cat <(printf 'PK\1\2\x14\0') .entry <(head -c 10 /dev/zero) <(four_bytes "$(wc -c <.entries)") \
      <(printf '%s' "$1") >>.directory
    cat <(printf 'PK\3\4') .entry <(printf '%s' "$1") <(tail -c +11 .gzip | head -c "$size") >>.entries
    shift 2
  done
  cat .entries .directory <(printf 'PK\5\6\0\0\0\0') <(two_bytes "$count") <(two_bytes "$count") \
    <(four_bytes "$(wc -c <.directory)") <(four_bytes "$(wc -c <.entries)") <(two_bytes 0)
}

# Each number but 0 stands for a part of the archive, in the order of their names.
workbook() {
  printf 'PK\3\4%26sxl/workbook.xml' '' >archive
  keep 0
  zip_of xl/workbook.xml '<w><sheet name="One" id="a"/></w>' xl/s '<w><row><c><v>1</v></c></row></w>' \
    xl/_rels/workbook.xml.rels '<R><Relationship Id="a" Type="worksheet" Target="s"/></R>' >whole
  zip_of _rels/.rels '<R><Relationship Type="officeDocument" Target="workbook.xml"/></R>' workbook.xml '<w/>' >moved
  keep 0
  printf '<R><Relationship Id="worksheets/sheet1.xml" Type="x/worksheet" Target="worksheets/sheet1.xml"/></R>' >relations
  keep 1
  printf '<sst><si><t>a_x000D_</t></si><si><r><t>b</t></r><rPh><t>x</t></rPh></si></sst>' >texts
  keep 2
  printf '<s><numFmt numFmtId="164" formatCode="d\\.m h:mm;@"/><cellXfs><xf/><xf/><xf numFmtId="164"/></cellXfs></s>' >styles
  keep 3
  printf '<w><workbookPr date1904="1"/><sheet name="One" r:id="worksheets/sheet1.xml"/></w>' >book
  keep 4 10
  printf '<w><row r="2"><c r="B2" s="2"><v>45292.5</v></c><c t="s"><v>2</v></c><c><f/></c></row></w>' >sheet
  printf '<w><row><c s="1"><v>59</v></c><c s="3"><v>.5</v></c><c t="b"><v>0</v></c></row>' >kinds
  printf '<row r="9"><c r="AA9" t="inlineStr"><is><t>a,"&amp;&#10;</t></is></c><c t="e"><v>#N/A</v></c></row></w>' >>kinds
  keep 5
}

npy() {
  local type shape dict order=False
  for type in '|u1' '|b1' '>i2' '<f2' '<f4' '>u8' '<c8'; do
    for shape in '' '6,' '2, 3' '2, 1, 3' '2, 1, 2, 2'; do
      [[ $order == True ]] && order=False || order=True
      dict="{'descr': '$type', 'fortran_order': $order, 'shape': ($shape), }"
      # The room after the dict lets a number grow.
      cat <(printf '\x93NUMPY\x01\0') <(two_bytes 118) <(printf '%-117s\n' "$dict") <(head -c 200 "$samples/call.wav") \
        >"${type:1}-${#shape}"
    done
  done
  keep 0 5 7
}

fits() {
  printf '%-80s' 'SIMPLE  = T' "CTYPE1  = 'RA---TAN-SIP'" 'CRPIX1  = 20.5 / middle' 'CD1_2   = 1.0D-3' 'PC002001= .5' \
    'CDELT3A = +2' 'A_1_1   = 1E-5' "DATASEC = '[1:5,&'" "CONTINUE  '1:5]'" >header
  keep 0 500
}

audio() {
  local name
  sox "$samples/call.wav" short.wav trim 0 40s
  convert_with() { ffmpeg -nostdin -v error -i short.wav -metadata title=é "$@"; }
  for name in aiff aifc 8svx au caf w64 voc sph paf ircam mat4 mat5 pvf htk avr wve xi sds; do
    sox -V1 short.wav "sox.$name"
  done
  sox short.wav -B rifx.wav
  sox short.wav -b 24 -c 6 surround.wav
  for name in floating-point u-law ima-adpcm ms-adpcm gsm-full-rate; do sox -V1 short.wav -e "$name" "$name.wav"; done
  for name in wav aiff caf w64 au mp3 mp2 opus; do convert_with -ar 48000 -f "$name" - >"piped.$name"; done
  convert_with -rf64 always -write_bext 1 rf64.wav
  convert_with -metadata_header_padding 0 tagged.flac
  convert_with -c:a alac alac.caf
  convert_with tagged.mp3
  convert_with tagged.ogg
  {
    cat short.wav
    printf 'cue \x1c\0\0\0\1\0\0\0name\2\0\0\0data\0\0\0\0\0\0\0\0\2\0\0\0'
    printf 'LIST\x12\0\0\0adtllabl\6\0\0\0namex\0iXML\4\0\0\0<a/>smpl\x3c\0\0\0%28s\1\0\0\0' ''
    head -c 28 /dev/zero
  } >marked.wav
  keep 0 1 2
}

job() {
  cp "$samples"/*.toml .
  local name=0 stage
  while read -r stage; do
    name=$((name + 1))
    printf 'output = "out/{dir}/{stem}-{index}.{ext}"\n[[stage]]\nuse = %b\n' "$stage" >"stage-$name"
  done <<'STAGES'
"mean"\nsize = "20ms"\nalign = "trailing"
"gaussian"\nsigma = [2, 0.5]\nsize = "5x9"\nborder = "zero"
"median"\nsize = 5\npercentile = 10\nshape = "disk"
"convolve"\nkernel = [[1, 2], [3, 4]]\nmode = "valid"\nmethod = "fft"
"convolve"\nkernel = "1,2,1"\nnormalize-kernel = true
"bandpass"\ncutoff = "300,1kHz"\ntransition = 100\nattenuation = 60
"lowpass"\ncutoff = 1000\ntaps = 31
"gain"\nby = "-6dB"\ndepth = 24\ndither = true
"trim"\nstart = "-0.5s"\nlength = 100
"spectrum"\nsize = 64\noverlap = 0.5\nwindow = "hann"
"spectrogram"\nsize = 64\nhop = 16\nmel = 8\nfreq = [100, 2000]\nrange = "-80,0"\nsegment = "1s"
"sharpen"\nsigma = 1\namount = 2\nformat = "tiff"\ncompression = "lzw"
"background"\nflat = "flat.tif"\ndivide = true
"stats"\npercentiles = [5, 95]
"peaks"\ndistance = "5ms"\ntop = 3
"find"\ntemplate = "1,2;3,5"\nmin-score = 0.5
"gc"\nsize = 100\nstep = 10
"period"\nmax-lag = 100
"match"\npattern = ["AN{3}", 'G[AC]']\nmax-mismatch = 1\nbed = true
"fft"\ninverse = true
"gaussian"\nsigma = "1umx0.5umx2um"
"mean"\nsize = "7d"
"median"\nsize = "10kb"
"notch"\nat = "50Hz"\nharmonics = 3\nwidth = 2
"notch"\nat = "0.1,0.25"
"background"\nusing = "opening"\nsize = "3x5x5"
"denoise"\nnoise = "0s,0.01s"\nreduce = 12
"deconvolve"\npsf = "1,2;2,1"\nusing = "wiener"\nbalance = 0.1
"threshold"\nusing = "sauvola"\nsize = 15\nk = 0.2
"erode"\nsize = 3\nshape = "disk"
"normalize"\nloudness = -16\ntrue-peak = -1
"stretch"\npercentiles = [1, 99.5]\ncurve = "asinh"
"combine"\nwith = "input"\nusing = "add"\nweight = 0.5
"envelope"\nusing = "rms"\nsize = "10ms"
"select"\nchannel = "2,1"
"select"\nz = "0-2"\nt = [0]
"crop"\nbox = [1, 2, 10, 5]
"trim"\nstart = "2024-01-31T12:00Z"\nend = 2024-02-01
"cut"\nevery = "50ms"\npad = "1ms"
"resize"\nsize = "20x10"\nusing = "area"
"resize"\nscale = 0.5
"resample"\nto = "44.1kHz"
"resample"\nevery = "1h"\nusing = "last"
"spectrum"\nbands = 3
"coherence"\nwith = "input"\nsize = 64
"events"\nabove = "-20dB"\nmin-gap = "5ms"\nmin-length = 2
"objects"\nmin-area = 4\nlabels = true
"match"\npattern = "C-x(2,4)-{P}"\nprosite = true
"amplicon"\nforward = "ACGTN{3}"\nreverse = "GGATCC"\nmax-length = 500
STAGES
  printf 'shard = "1/2"\nmax-memory = "2GiB"\nrate = 1e3\ncolumns = ["a"]\nstage = [{use = """stats"""}] # x\n' >options
  printf 'axes = "tzcyx"\nregion = "a:1,000-2k"\ntime-unit = "excel"\nmissing = ["-"]\nplot-size = "800x600"\n' >reading
  printf 'hdu = "1"\nsheet = "2"\nstage = [{use = "stats"}]\n' >>reading
  keep 0
  printf '\xef\xbb\xbfa.wav\r\n "b c.wav" \n\n' >lines
  printf 'a.wav\0b\nc.wav\0' >print0
  keep 1
}

# Its target writes the seeds, since they must be true journals.
journal() { :; }

exact() {
  printf -- '-12345678901234567890123456789012345678901234567890' >integer
  printf '1,-2,\n+3,0x1F' >polynomial
  printf '\xef\xbb\xbf"1"\t2\r\n3\t4\\\r\n5\r\n' >table
  printf '1, 2; 3, -0XFFFFFFFFFFFFFFFFF' >matrix
  seq -s '' 1500 >long
  keep 0 1
}

image() {
  local options
  vips crop "$samples/hills.png" colour.png 0 0 9 5
  vips crop "$samples/cells-1.png" grey.png 0 0 9 6
  vips bandjoin_const colour.png alpha.png 100
  vips cast grey.png 'float.tif[compression=deflate,predictor=float]' float
  vips colourspace colour.png 'cmyk.jpg[strip]' cmyk
  for options in 'interlaced.png[interlace]' 'palette.png[palette,bitdepth=4]' 'plain.png[compression=0,filter=all]' \
    'exif.jpg[optimize_coding]' 'progressive.jpg[interlace]' 'plain.tif' 'big.tif[bigtiff,compression=lzw]' \
    'tiles.tif[tile,tile-width=16,tile-height=16,compression=packbits]' 'jpeg.tif[compression=jpeg]'; do
    vips copy colour.png "$options"
  done
  vips copy alpha.png alpha.tif
  vips copy grey.png 'pages.tif[page-height=2]'
  vips copy grey.png 'bits.tif[bitdepth=1]'
  ffmpeg -nostdin -v error -i colour.png -pix_fmt pal8 palette.tif -pix_fmt yuv420p ycbcr.tif
  keep 0 1 3 9 11
  local pixels='<Image ID="i"><Pixels DimensionOrder="XYCZT" Type="uint8" SizeX="3" SizeY="2" SizeC="3"'
  pixels+=' SizeZ="2" SizeT="1"'
  local end='</Pixels></Image></OME>'
  printf '%s' '<?xml version="1.0"?><!-- c --><OME>' "$pixels" ' PhysicalSizeX=".5" PhysicalSizeZ="2"' \
    ' PhysicalSizeZUnit="nm" TimeIncrement="3" SignificantBits="7">' \
    '<Channel Name="é" SamplesPerPixel="1"/><Channel/><Channel Name="b"/>' \
    '<TiffData IFD="0" PlaneCount="3"/><TiffData IFD="3" FirstZ="1" NumPlanes="3"/>' \
    '<Plane TheC="2" TheZ="1" TheT="0" DeltaT="1" PositionX="2"/>' "$end" >ome
  printf '%s' '<OME UUID="u">' "$pixels" '><TiffData><UUID FileName="a.ome.tif">u</UUID></TiffData>' \
    '<TiffData FirstZ="1"><UUID FileName="c.ome.tif">v</UUID></TiffData>' "$end" >one-of-a-set
  printf '<o:OME UUID="u"><o:BinaryOnly MetadataFile="c.ome.tif" UUID="v"/></o:OME>' >binary-only
  printf 'ImageJ=1.53\nimages=6\nchannels=2\nframes=3\nhyperstack=true\nmode=composite\nunit=\\u00B5m\n' >imagej
  printf 'spacing=2\nfinterval=0.5\ntunit=ms\nxorigin=1\nmin=0\nmax=9\ncf=0\nc0=-32768\nc1=1\nvunit=x\n' >>imagej
  printf '\0\x14\x20\2\2\2\2\2\2\0IJIJrang\0\0\0\1labl\0\0\0\6%32s\0a\0b\0c\0d\0e\0f' '' | cat imagej - >blocks
  printf '{"shape": [2, 3, 2, 3], "axes": "TZYX"}' >shape
  printf '{"shape": [2, 3, 2, 3], "truncated": true}' >truncated
  keep 0 1 2 10 12 24 48
}

raster() {
  local pixels
  vips crop "$samples/hills.png" source.png 0 0 9 5
  convert_with() { ffmpeg -nostdin -v error -i source.png "$@"; }
  for pixels in bgra bgr24 rgb565le pal8 monob; do convert_with -pix_fmt "$pixels" "$pixels.bmp"; done
  for pixels in bgr24 pal8 gray monow; do
    convert_with -pix_fmt "$pixels" "$pixels-runs.ras" -pix_fmt "$pixels" -rle 0 "$pixels.ras"
  done
  convert_with binary.pbm binary.pgm binary.ppm binary.pfm
  printf 'P2 # note\n2 2\n15\n0 5\n10 15' >text.pgm
  rm source.png
  keep 0
}

"$1"
