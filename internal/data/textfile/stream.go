package textfile

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxStreamBytes is the size of the largest file that Stream accepts.
const MaxStreamBytes = 2 << 30

// Stream is Read for a table of numbers that may be too large to hold. It hands the text to
// use, with "\n" line ends. Bytes outside ASCII stay as they are, unless the file is UTF-16.
func Stream(path string, use func(text io.Reader) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // only read from
	start := make([]byte, 32)
	n, _ := f.ReadAt(start, 0) // a fault shows again below
	for _, b := range binaryFormats {
		if bytes.HasPrefix(start[:n], []byte(b.magic)) {
			return fmt.Errorf("%s: %s", path, b.advice)
		}
	}
	info, err := f.Stat()
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() || info.Size() > MaxStreamBytes {
		return fmt.Errorf("%s: this must be a file of at most %d GiB", path, MaxStreamBytes>>30)
	}
	if err := use(&newlines{text: transform.NewReader(f, unicode.BOMOverride(transform.Nop))}); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// newlines makes every line end in "\n".
type newlines struct {
	text    io.Reader
	afterCR bool
}

func (l *newlines) Read(p []byte) (int, error) {
	n, err := l.text.Read(p)
	kept := 0
	for _, c := range p[:n] {
		wasCR := l.afterCR
		l.afterCR = c == '\r'
		if l.afterCR {
			c = '\n'
		}
		if (c != '\n' || !wasCR) && c != endOfDOSFile[0] {
			p[kept] = c
			kept++
		}
	}
	return kept, err
}
