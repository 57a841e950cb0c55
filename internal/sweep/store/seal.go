package store

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"

	"github.com/tdbench/tdbench/internal/data/atomicfile"
	"github.com/tdbench/tdbench/internal/data/result"
)

// A sealed file is a JSON object whose last member is the SHA-256 of the
// compact form of the object without it. Working on the text rather than on Go
// values keeps old files valid when a later release adds a field, and
// compacting makes indentation and line ends immaterial.
const sealPrefix = `,"sha256":"`

// maxFileBytes is far above any record, and keeps a stray file out of memory.
const maxFileBytes = 1 << 30

func seal(object []byte) []byte {
	return fmt.Appendf(bytes.Clone(object[:len(object)-1]), `%s%x"}`, sealPrefix, sha256.Sum256(object))
}

func writeSealed(path string, v any, indent bool) error {
	data, err := json.Marshal(v)
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	data = seal(data)
	if indent {
		var buf bytes.Buffer
		if err := json.Indent(&buf, data, "", "  "); err != nil {
			return err
		}
		data = buf.Bytes()
	}
	return atomicfile.WriteBytes(path, append(data, '\n'))
}

func readSealed(path string, v any) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() || info.Size() > maxFileBytes {
		return fmt.Errorf("%s is damaged: it is not a file of at most %d bytes", path, maxFileBytes)
	}
	raw, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var compact bytes.Buffer
	var head struct{ Format int }
	err = json.Compact(&compact, bytes.TrimPrefix(raw, []byte("\ufeff")))
	if err == nil {
		err = json.Unmarshal(compact.Bytes(), &head)
	}
	if err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	if head.Format > result.Format {
		return fmt.Errorf("%s has format %d and needs a newer tdbench; this one reads format %d", path, head.Format, result.Format)
	}
	data := compact.Bytes()
	end := bytes.LastIndex(data, []byte(sealPrefix))
	if end < 0 || !bytes.Equal(data, seal(append(data[:end:end], '}'))) {
		return fmt.Errorf("%s is damaged: its checksum does not match", path)
	}
	if err := json.Unmarshal(data, v); err != nil {
		return fmt.Errorf("%s is damaged: %w", path, err)
	}
	return nil
}
