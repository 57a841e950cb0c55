package progress

import (
	"fmt"
	"io"
	"sync"
	"time"
)

// Stages returns a function for stage.With that prints a line to w now and then. Work that
// is soon over prints nothing.
func Stages(w io.Writer) func(text string) {
	var mu sync.Mutex
	shown := time.Now()
	return func(text string) {
		mu.Lock()
		defer mu.Unlock()
		if text != "" && time.Since(shown) >= linePulse {
			shown = time.Now()
			fmt.Fprintln(w, Printable(text))
		}
	}
}
