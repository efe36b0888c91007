// Package progress shows a bar on a terminal, and nothing elsewhere.
package progress

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// patience keeps quick work from flashing a bar.
const patience = 300 * time.Millisecond

// Bar is safe for concurrent use. A nil Bar shows nothing.
type Bar struct{ bar *progressbar.ProgressBar }

// New returns a bar for so many steps, or nil unless w is a terminal.
func New(w io.Writer, label string, steps int64) *Bar {
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) || steps <= 0 {
		return nil
	}
	return &Bar{progressbar.NewOptions64(steps,
		progressbar.OptionSetWriter(late{w, time.Now().Add(patience)}), progressbar.OptionSetDescription(label),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetWidth(30), progressbar.OptionClearOnFinish())}
}

// Add counts steps as done.
func (b *Bar) Add(steps int) {
	if b != nil {
		_ = b.bar.Add(steps) // it only objects to more steps than were promised
	}
}

// Close erases the bar.
func (b *Bar) Close() {
	if b != nil {
		_ = b.bar.Finish()
	}
}

// late drops what is written before a time.
type late struct {
	w    io.Writer
	from time.Time
}

func (l late) Write(text []byte) (int, error) {
	if time.Now().Before(l.from) {
		return len(text), nil
	}
	return l.w.Write(text)
}
