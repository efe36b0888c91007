package service

import (
	"bytes"
	"io"
	"testing"

	"github.com/tailwatch/tailwatch/internal/admin"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
)

// Backfills publish nothing, so only the partitions' progress tells of them.
func TestARestoreMissesNoPriceSinceTheExport(t *testing.T) {
	for name, partition := range map[string]int32{"on the same partition": 0, "on one that was empty": 1} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, 2)
			feed := synthetic.Prices("A", 60, 1)
			for i := 30; i < 40; i++ {
				feed[i].Backfill = true
			}
			m := r.startAndDrain(quick, feed[:30]...)
			backup := r.export()
			r.send(partition, feed[30:40]...)
			r.drained()
			r.spoil("h.A", flipABit)

			r.mustRefuse(backup, admin.ImportOptions{}, "stop them and import again")
			m.stop()
			r.mustRestore(backup, admin.ImportOptions{}, admin.Imported{Written: 1, Behind: 1})
			r.start(quick)
			r.send(partition, feed[40:]...)
			r.expect(quick, feed)
		})
	}
}

// interrupted calls a function each time that an import goes back to the start.
type interrupted struct {
	io.ReadSeeker
	atSeek func()
}

func (i interrupted) Seek(offset int64, whence int) (int64, error) {
	i.atSeek()
	return i.ReadSeeker.Seek(offset, whence)
}

func TestAMonitorThatStartsDuringAnImportIsNoticed(t *testing.T) {
	r := newRig(t, 1)
	feed := synthetic.Feed(60, 1, "A", "B")
	m := r.startAndDrain(quick, feed[:60]...)
	backup := r.export("A")
	r.send(0, feed[60:80]...)
	r.drained()
	m.stop()

	replace, seeks := admin.ImportOptions{Replace: true}, 0
	_, err := r.state().Import(t.Context(), interrupted{bytes.NewReader(backup), func() {
		if seeks++; seeks == 2 { // the partition is rewound, and the head not yet replaced
			m = r.start(quick)
			m.awaitMetric("prices_total", "", 20)
			r.send(0, feed[81])
			r.drained()
		}
	}}, replace)
	if err == nil {
		t.Fatal("the import passed over the monitor")
	}
	requireContains(t, err.Error(), "import again with --replace")

	m.stop()
	_, err = r.restore(backup, replace)
	r.check(err)
	r.start(quick)
	r.send(0, feed[80:]...)
	r.expect(quick, feed)
}
