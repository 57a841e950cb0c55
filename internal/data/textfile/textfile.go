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

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxBytes is the size of the largest file that Read accepts.
const MaxBytes = 64 << 20

var (
	errTooLarge = fmt.Errorf("the file is larger than the limit of %d MiB", MaxBytes>>20)
	lineEnds    = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
)

// Read returns the text of a file as UTF-8, with "\n" line ends and no
// byte-order mark. It reads what Excel and Notepad save: UTF-8, UTF-16 with its mark,
// and Windows-1252, which includes Latin-1. A file named *.gz is unpacked, and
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
		return "", false, fmt.Errorf("%s: line %d has a NUL byte: this is not a text file, or must be saved as UTF-8", path, 1+strings.Count(text[:i], "\n"))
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
	// Excel's plain CSV has no mark, and is in the code page of Windows.
	unmarked := unicode.UTF8
	if !utf8.Valid(data) {
		unmarked, guessed = charmap.Windows1252, data[0] < firstOfUTF16Mark
	}
	data, _, err = transform.Bytes(unicode.BOMOverride(unmarked.NewDecoder()), data)
	text = lineEnds.Replace(strings.ToValidUTF8(string(data), string(utf8.RuneError)))
	return strings.TrimRight(strings.TrimLeft(text, "\ufeff"), endOfDOSFile), guessed, err
}

const (
	firstOfUTF16Mark = 0xfe // or 0xff, in the other byte order
	endOfDOSFile     = "\x1a"
)

var binaryFormats = []struct{ magic, advice string }{
	{"PK\x03\x04", "this is a workbook or a zip archive, not text; save each sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook, not text; save each sheet as CSV"},
	{gzipMagic, "this file is compressed; unpack it first"},
	{"MATLAB 5.0 MAT-file", "this is a binary MAT-file; write it as text with savecase('name.m', mpc)"},
	{"MATLAB 7.3 MAT-file", "this is a binary MAT-file; write it as text with savecase('name.m', mpc)"},
}
