package web

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/tailwatch/tailwatch/internal/board"
	"github.com/tailwatch/tailwatch/market"
)

var errNoRoute = errors.New("there is no such route: /api/v1/openapi.yaml lists them")

// badRequest is an error that the client mends.
type badRequest struct{ error }

func statusOf(err error) int {
	switch {
	case errors.As(err, new(badRequest)):
		return http.StatusBadRequest
	case errors.Is(err, board.ErrNotFound), errors.Is(err, errNoRoute):
		return http.StatusNotFound
	case errors.Is(err, board.ErrUnavailable):
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

// request reads parameters, and keeps the first error in them.
type request struct {
	*http.Request
	query url.Values
	now   time.Time
	err   error
}

func newRequest(r *http.Request) *request {
	return &request{Request: r, query: r.URL.Query(), now: time.Now()}
}

func (r *request) fail(name, cure string) {
	r.err = cmp.Or(r.err, error(badRequest{fmt.Errorf("%s is %.60q: %s", name, r.query.Get(name), cure)}))
}

// choice defaults to the first.
func (r *request) choice(name string, choices ...string) string {
	if !slices.Contains(choices, cmp.Or(r.query.Get(name), choices[0])) {
		r.fail(name, "choose from "+strings.TrimPrefix(strings.Join(choices, ", "), ", "))
		return choices[0]
	}
	return cmp.Or(r.query.Get(name), choices[0])
}

func (r *request) number(name string, byDefault, least, most int) int {
	n, err := strconv.Atoi(cmp.Or(r.query.Get(name), strconv.Itoa(byDefault)))
	if err != nil || n < least || n > most {
		r.fail(name, fmt.Sprintf("give a whole number from %d to %d", least, most))
		return byDefault
	}
	return n
}

func (r *request) date(name string) *market.Date {
	if r.query.Get(name) == "" {
		return nil
	}
	date, err := market.ParseDate(r.query.Get(name))
	if err != nil {
		r.fail(name, "give a date as YYYY-MM-DD")
	}
	return &date
}

const maxOffset = 1 << 30

func (r *request) listing(limit int) board.Query {
	return board.Query{
		Search: r.query.Get("q"), Only: r.choice("only", append([]string{""}, board.Filters()...)...),
		Sort: r.choice("sort", board.Sorts()...), Reverse: r.choice("reverse", "false", "true") == "true",
		Offset: r.number("offset", 0, 0, maxOffset), Limit: r.number("limit", limit, 1, 10_000),
	}
}

// series reads the one in the path, on the days from and to.
func (s Site) series(r *request) (whole, shown board.Series, err error) {
	name, err := market.ParseToken(r.PathValue("token"))
	from, to := r.date("from"), r.date("to")
	switch {
	case err != nil:
		return whole, shown, fmt.Errorf("%w: %w", board.ErrNotFound, err)
	case market.CheckName(name) != nil:
		return whole, shown, board.ErrNotFound
	case r.err != nil:
		return whole, shown, r.err
	}
	whole, err = s.Board.Series(r.Context(), name, r.now)
	return whole, whole.Between(from, to), err
}

// With returns the page's own address with some parameters set, in pairs. An empty value removes one.
func (r *request) With(pairs ...any) string {
	query := r.URL.Query()
	for pair := range slices.Chunk(pairs, 2) {
		name, value := fmt.Sprint(pair[0]), fmt.Sprint(pair[1])
		if query.Del(name); value != "" {
			query.Set(name, value)
		}
	}
	return "?" + query.Encode()
}
