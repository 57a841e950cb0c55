// Package textfile reads text as editors and spreadsheets save it. It is the
// one place that decodes the user's input files.
package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes is the size of the largest file that Read accepts.
const MaxBytes = 64 << 20

var (
	errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", MaxBytes>>20)
	lineEnds    = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
)

// Read returns the text of a file as UTF-8, with "\n" line ends and no
// byte-order mark. It recognises UTF-8, UTF-16 and UTF-32, and takes anything
// else for Windows-1252, which includes Latin-1. A file named *.gz is unpacked, and
// the limit on its size holds for the result. Errors begin with the path.
func Read(path string) (string, error) {
	text, _, err := ReadGuess(path)
	return text, err
}

// ReadGuess is Read, and also reports whether Windows-1252 had to be assumed,
// in which case letters outside ASCII may be wrong.
func ReadGuess(path string) (text string, guessed bool, err error) {
	text, guessed, err = read(path)
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", false, fmt.Errorf("%s: line %d has a NUL byte: this is not a text file", path, 1+strings.Count(text[:i], "\n"))
	}
	return text, guessed, err
}

// ReadWithNULs is Read for a format whose own program puts up with NUL bytes.
// They are left in the text.
func ReadWithNULs(path string) (string, error) {
	text, _, err := read(path)
	return text, err
}

func read(path string) (text string, guessed bool, err error) {
	data, err := load(path)
	if err == nil {
		text, guessed, err = decode(data)
	}
	if err != nil {
		if pe, ok := errors.AsType[*fs.PathError](err); ok {
			err = pe.Err
		}
		return "", false, fmt.Errorf("%s: %w", path, err)
	}
	return text, guessed, nil
}

func load(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // only read from
	info, err := f.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, errors.New("this is a folder, not a file")
	case info.Size() > MaxBytes:
		return nil, errTooLarge
	}
	data, err := readAll(f) // pipes and devices report no size
	if err != nil || Unpacked(path) == path || !bytes.HasPrefix(data, []byte(gzipMagic)) {
		return data, err // a browser may have unpacked the file and kept its name
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		data, err = readAll(unpacked)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot unpack it: %w", err)
	}
	return data, nil
}

const gzipMagic = "\x1f\x8b"

// Unpacked returns a path without its suffix .gz, if it has one.
func Unpacked(path string) string {
	if ext := filepath.Ext(path); strings.EqualFold(ext, ".gz") {
		return strings.TrimSuffix(path, ext)
	}
	return path
}

func readAll(r io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, MaxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > MaxBytes {
		return nil, errTooLarge
	}
	return data, nil
}

func decode(data []byte) (text string, guessed bool, err error) {
	for _, b := range binaryFormats {
		if bytes.HasPrefix(data, []byte(b.magic)) {
			return "", false, errors.New(b.advice)
		}
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	enc := detect(data)
	if enc != nil {
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", false, err
		}
	}
	text = lineEnds.Replace(string(data))
	text = strings.TrimLeft(text, "\ufeff")
	text = strings.TrimRight(text, "\x1a") // the end-of-file mark of DOS
	return text, enc == charmap.Windows1252, nil
}

var binaryFormats = []struct{ magic, advice string }{
	{"PK\x03\x04", "this is a workbook or a zip archive, not text; save each sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook, not text; save each sheet as CSV"},
	{gzipMagic, "this file is compressed; unpack it first"},
	{"MATLAB 5.0 MAT-file", "this is a binary MAT-file; write it as text with savecase('name.m', mpc)"},
	{"MATLAB 7.3 MAT-file", "this is a binary MAT-file; write it as text with savecase('name.m', mpc)"},
}

// detect returns the encoding of data, or nil for UTF-8.
func detect(data []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }

	// Without a mark, UTF-16 shows by the zero half of its ASCII characters.
	var zeros [2]int
	head := data[:min(len(data), 512)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(half int) bool { return zeros[half] > len(head)/4 && zeros[1-half] <= len(head)/32 }

	switch {
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe"), mostly(1):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case has("\xfe\xff"), mostly(0):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	case !utf8.Valid(data):
		return charmap.Windows1252
	}
	return nil
}
