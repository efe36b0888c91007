package engine

import (
	"errors"
	"maps"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/tailwatch/tailwatch/internal/codec"
	"github.com/tailwatch/tailwatch/internal/testkit/synthetic"
	"github.com/tailwatch/tailwatch/market"
)

// specimen is a small stored series of two pages and three open days.
type specimen struct {
	*bench
	prices []market.Price
	last   PageID
	// next has a message for each path.
	next []market.Price
}

func newSpecimen(t tester) specimen {
	settings := quick()
	settings.Models, settings.MinHistory, settings.Window = []string{"hs", "riskmetrics"}, 44, 45
	s := specimen{bench: newBench(t, settings), prices: synthetic.Prices("X", 54, 1)}
	s.prices[47].Close, s.prices[48].Exposure, s.prices[51].Close = new(80.0), new(1e6), new(0.0)
	s.apply(s.prices[:53]...)
	s.save()
	s.last = s.series.history.lastID()
	p := s.prices
	s.next = []market.Price{
		p[53], withExposure(2e6, p[52])[0], withClose(p[51], 99), withExposure(3e6, p[30])[0], deletion(p[40].Date), withExposure(-1, p[10])[0],
	}
	return s
}

// newDeskSpecimen has a day that lacks its VaR, two that are spared an ES, and one that waits.
func newDeskSpecimen(t tester) specimen {
	settings := quick()
	settings.Capital.Regime, settings.Capital.StressPeriod = FRTB, []market.Date{synthetic.Weekday(5), synthetic.Weekday(30)}
	settings.MinHistory, settings.Window = 44, 45
	s := specimen{bench: newBench(t, settings), prices: deskDays(53, 47)}
	for i := range s.prices {
		s.prices[i].PnLTheoretical = s.prices[i].PnL
	}
	s.prices[48].VaR = nil
	s.apply(append(s.prices, sends(t, 50, `"es": {"0.975": 9}`), sends(t, 53, `"pnl": 1`))...)
	s.save()
	s.last = s.series.history.lastID()
	s.next = []market.Price{
		sends(t, 54, `"pnl": 1, "pnl_theoretical": 1`), sends(t, 53, `"pnl_actual": 1`), sends(t, 51, `"pnl": 7`),
		sends(t, 48, `"var": {"0.99": 1}`), deletion(s.prices[40].Date),
	}
	return s
}

// with returns the specimen's storage with another last page, to which the
// head is made to lead: otherwise the page's hash alone would refuse it.
func (s specimen) with(headData, pageData, digestData []byte) *bench {
	b := &bench{head: headData, digest: digestData, pages: maps.Clone(s.pages)}
	id := PageID(codec.Hash(pageData))
	b.pages[id] = pageData
	if h := new(head); codec.Decode(headData, h) == nil && h.LastPage == s.last {
		h.LastPage = id
		b.head = codec.Encode(h)
	}
	return b
}

// use opens stored state, and sends a message down each path, up to the first error.
func (s specimen) use(b *bench, settings Settings) (err error) {
	if b.series, _, err = Open(b.head, settings, b); err != nil {
		return err
	}
	for _, price := range s.next {
		if _, err := b.series.Apply(price); err != nil {
			return err
		}
		b.save()
	}
	_, err = PagesOf(b.head, b)
	return err
}

// senseless lists records that decode, and that no series could have stored.
var senseless = map[string]func(*head, *page){
	"a vast plan": func(h *head, _ *page) {
		h.Plan.Models, h.Plan.Levels = make([]string, 20_000), make([]float64, 20_000)
	},
	"no sides":               func(h *head, _ *page) { h.Sides = 0 },
	"no models' state":       func(h *head, _ *page) { h.Tally.Models = nil },
	"too few counts":         func(h *head, _ *page) { h.Tally.Scores = nil },
	"an unwatched side":      func(h *head, _ *page) { h.Tally.Exposure = new(-1.0) },
	"a date aeons ago":       func(h *head, _ *page) { h.Tally.Date = math.MinInt32 },
	"an unknown violation":   firstOpen(func(d *day) { d.Violated = []int{2} }),
	"too few forecasts":      firstOpen(func(d *day) { d.Forecasts = d.Forecasts[:1] }),
	"a day that is a number": func(h *head, _ *page) { h.Open[0] = codec.Encode(7) },
	"days out of order":      func(h *head, _ *page) { slices.Reverse(h.Open) },
	"a missing page":         func(_ *head, p *page) { p.Previous++ },
	"an empty page":          func(_ *head, p *page) { p.Days = nil },
	"pages out of order":     func(_ *head, p *page) { p.Days = []day{{Quote: quote{Close: new(1.0)}}} },
	"pages that overlap":     func(_ *head, p *page) { p.Days[0].Quote.Date -= 30 },
	"a page's exposure":      func(_ *head, p *page) { p.Tally.Exposure = new(-1.0) },
	"a return that is NaN":   func(_ *head, p *page) { p.Days[3].Return = new(math.NaN()) },
}

var senselessDesk = map[string]func(*head, *page){
	"P&L with no pair":            func(h *head, _ *page) { h.Tally.Pairs = pairs{Hypothetical: make([]float64, 250)} },
	"a negative period of stress": func(h *head, _ *page) { h.Tally.Stress.Days = -1000 },
	"a page's period of stress":   func(_ *head, p *page) { p.Tally.Stress.Days = -1000 },
	"owing a level that is NaN":   func(h *head, _ *page) { h.Tally.Owed.VaR[math.NaN()] = 1 },
	"a day's level":               func(_ *head, p *page) { p.Days[20].Quote.Desk.VaR[2] = 1 },
	"a day's exposure":            firstOpen(func(d *day) { d.Quote.Exposure = new(-1.0) }),
	"a waiting exposure":          func(h *head, _ *page) { h.Waiting[0].Quote.Exposure = new(-1.0) },
	"waiting for a judged day":    func(h *head, _ *page) { h.Waiting[0].Quote.Date = h.Tally.LastDate },
	"waiting with nothing":        func(h *head, _ *page) { h.Waiting[0].Quote.Desk = &deskFields{} },
	"spared aeons ago":            func(h *head, _ *page) { *h.Tally.Spared = math.MinInt32 },
	"a level with no count":       func(h *head, _ *page) { h.Tally.Reported = append(h.Tally.Reported, 0.9) },
}

func firstOpen(spoil func(*day)) func(*head, *page) {
	return func(h *head, _ *page) {
		days, _ := decodeEach[day](h.Open)
		spoil(&days[0])
		h.Open = encodeEach(days)
	}
}

func (s specimen) spoilt(spoil func(*head, *page)) (headData, pageData []byte) {
	var h head
	var p page
	if err := errors.Join(codec.Decode(s.head, &h), codec.Decode(s.pages[s.last], &p)); err != nil {
		s.t.Fatal(err)
	}
	spoil(&h, &p)
	return codec.Encode(h), codec.Encode(p)
}

func TestSenselessStateIsDamaged(t *testing.T) {
	newSpecimen(t).mustRefuse(t, senseless)
	newDeskSpecimen(t).mustRefuse(t, senselessDesk)
}

func (s specimen) mustRefuse(t *testing.T, spoilers map[string]func(*head, *page)) {
	t.Helper()
	if err := s.use(s.with(s.head, s.pages[s.last], nil), s.settings); err != nil {
		t.Fatal(err)
	}
	for name, spoil := range spoilers {
		headData, pageData := s.spoilt(spoil)
		if err := s.use(s.with(headData, pageData, nil), s.settings); !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAChangedPageIsDamaged(t *testing.T) {
	s := newSpecimen(t)
	_, s.pages[s.last] = s.spoilt(func(_ *head, p *page) { *p.Days[0].Quote.Close++ })
	if err := s.use(s.bench, s.settings); !errors.Is(err, ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestTheDigestIsOnlyACache(t *testing.T) {
	clean, earlier := newSpecimen(t), newBench(t, quick())
	earlier.apply(clean.prices[:30]...)
	earlier.save()
	if err := clean.use(clean.bench, clean.settings); err != nil {
		t.Fatal(err)
	}
	for _, digest := range [][]byte{nil, []byte("not CBOR"), earlier.digest} {
		s := newSpecimen(t)
		s.digest = digest
		if err := s.use(s.bench, s.settings); err != nil {
			t.Fatal(err)
		}
		s.mustEqual(clean.bench)
	}
}

// FuzzOpen checks that whatever is stored either works or is called damaged,
// within memory that is in proportion to its size.
func FuzzOpen(f *testing.F) {
	s, desk := newSpecimen(f), newDeskSpecimen(f)
	for _, rebuild := range []bool{false, true} {
		f.Add(desk.head, desk.pages[desk.last], desk.digest, rebuild)
		for _, name := range slices.Sorted(maps.Keys(senselessDesk)) {
			headData, pageData := desk.spoilt(senselessDesk[name])
			f.Add(headData, pageData, desk.digest, rebuild)
		}
		f.Add(s.head, s.pages[s.last], s.digest, rebuild)
		f.Add(s.head[:len(s.head)/2], []byte{}, []byte{}, rebuild)
		f.Add(s.head, s.digest, s.head, rebuild)
		f.Add([]byte("\xa1\x04\x9b\x00\x00\x00\xff\xff\xff\xff\xff"), []byte{}, []byte{}, rebuild) // claims 2^40 open days
		for _, index := range [][]pageEntry{{{ID: s.last, Days: -1}}, slices.Repeat(s.series.history.index, 3)} {
			f.Add(s.head, s.pages[s.last], codec.Encode(digest{Index: index, Returns: make([]float64, 43)}), rebuild)
		}
		for _, name := range slices.Sorted(maps.Keys(senseless)) {
			headData, pageData := s.spoilt(senseless[name])
			f.Add(headData, pageData, s.digest, rebuild)
		}
	}
	f.Fuzz(func(t *testing.T, headData, pageData, digestData []byte, rebuild bool) {
		s := s
		if h := new(head); codec.Decode(headData, h) == nil && h.Desk {
			s = desk
		}
		settings := s.settings
		if rebuild {
			settings.Window, settings.Input = 44, Differences
		}
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		if err := s.use(s.with(headData, pageData, digestData), settings); err != nil && !errors.Is(err, ErrDamaged) {
			t.Errorf("got %v", err)
		}
		runtime.ReadMemStats(&after)
		size := uint64(len(headData) + len(pageData) + len(digestData))
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 4<<20+1000*size {
			t.Errorf("%d bytes of records took %d of memory", size, allocated)
		}
	})
}
