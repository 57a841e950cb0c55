package textfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"
)

func write(t *testing.T, data string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input.txt")
	if err := os.WriteFile(path, []byte(data), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

var encodings = map[string]string{
	"UTF-8":          "é,1\nb\n",
	"BOM and CRLF":   "\xef\xbb\xbfé,1\r\nb\r\n",
	"CR and DOS end": "é,1\rb\r\x1a",
	"Latin-1":        "\xe9,1\nb\n",
	"UTF-16LE":       "\xff\xfe\xe9\x00,\x001\x00\r\x00\n\x00b\x00\n\x00",
	"UTF-16BE":       "\xfe\xff\x00\xe9\x00,\x001\x00\n\x00b\x00\n",
}

func TestEncodings(t *testing.T) {
	for name, data := range encodings {
		text, guessed, err := ReadGuess(write(t, data))
		if text != "é,1\nb\n" || guessed != (name == "Latin-1") || err != nil {
			t.Errorf("%s: got %q, %v, %v", name, text, guessed, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	large := write(t, "")
	if err := os.Truncate(large, MaxBytes+1); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		large:                            "larger than the limit of 64 MiB",
		t.TempDir():                      "is a folder",
		write(t, "PK\x03\x04..."):        "save each sheet as CSV",
		write(t, "MATLAB 5.0 MAT-file,"): "savecase",
		write(t, "first\nsec\x00nd\n"):   "line 2 has a NUL byte",
		write(t, "a\x00,\x001\x00"):      "saved as UTF-8", // UTF-16 without its mark
	} {
		if _, err := Read(path); err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want the path and %q", err, want)
		}
	}
	if _, err := Read(filepath.Join(t.TempDir(), "absent")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("error = %v, want fs.ErrNotExist", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, data := range encodings {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, _, _ := decode(data); !utf8.ValidString(text) || strings.Contains(text, "\r") {
			t.Errorf("decoded to %q", text)
		}
	})
}
