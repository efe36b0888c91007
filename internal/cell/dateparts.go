package cell

import (
	"slices"
	"strings"
	"sync"
	"unicode"
)

// dateParts is a date without its punctuation, weekday and time of day.
type dateParts struct {
	numbers [3]string
	count   int
	month   int    // from its name
	period  string // from the M or Q of 2024M01 and 2024-Q1
	// separator is the first one after a number, and mixed is set if a comma or
	// a different one comes too, as in a number.
	separator    byte
	mixed, timed bool
}

func splitDate(text string) (p dateParts, ok bool) {
	date, clock := cutClock(text)
	if p.timed = clock != ""; strings.ContainsFunc(clock, notOfClock) {
		return p, false
	}
	for date != "" {
		size := p.take(date)
		if size == 0 {
			return p, false
		}
		date = date[size:]
	}
	// As in "Tue Jan 2 16:00:00 EST 2024".
	if year := clock[strings.LastIndexByte(clock, ' ')+1:]; p.month != 0 && p.count == 1 && len(year) == 4 && IsWhole(year) {
		p.numbers[1], p.count = year, 2
	}
	return p, p.count > 0
}

// cutClock cuts before the hour.
func cutClock(text string) (date, clock string) {
	colon := strings.IndexByte(text, ':')
	if colon < 1 || digits(text[colon+1:]) == 0 {
		return text, ""
	}
	date = strings.TrimRight(text[:colon], "0123456789")
	if hour := colon - len(date); hour == 0 || hour > 2 {
		return text, ""
	}
	return date, text[len(date):]
}

func notOfClock(r rune) bool {
	return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune(":.+-/()[]_ ", r)
}

// take reads the next number, word or mark, and returns its size, or 0 if no date has it.
func (p *dateParts) take(text string) int {
	if size := digits(text); size > 0 {
		if p.count == len(p.numbers) || size > 8 {
			return 0
		}
		p.numbers[p.count] = text[:size]
		p.count++
		return size
	}
	if mark := text[0]; strings.IndexByte(" ./-,'_", mark) >= 0 {
		if p.count == 1 && p.separator == 0 {
			p.separator = mark
		}
		p.mixed = p.mixed || p.count > 0 && p.count < 3 && (mark == ',' || mark != ' ' && mark != p.separator)
		return 1
	}
	size := len(text) - len(strings.TrimLeftFunc(text, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsMark(r) }))
	if size == 0 || !p.takeWord(text[:size]) {
		return 0
	}
	return size
}

func (p *dateParts) takeWord(word string) bool {
	if word == "T" {
		return true
	}
	switch word = Fold(word); {
	case word == "m":
		p.period = "monthly"
	case word == "q":
		p.period = "quarterly"
	case months()[word] > 0:
		// In "mar, 2 ene 2024", the first is a Tuesday.
		ok := p.month == 0 || p.month == 3
		p.month = months()[word]
		return ok
	default:
		return slices.Contains(fillers(), word) || len(word) >= 2 && slices.ContainsFunc(weekdays, func(day string) bool { return strings.HasPrefix(day, word) })
	}
	return true
}

// monthNames are in English, Spanish, Portuguese, German, French, Polish,
// Italian and Dutch. "pay" is Polish for October in the wrong code page.
var monthNames = [12]string{
	"january enero janeiro januar janner janvier styczen stycznia gennaio januari",
	"february febrero fevereiro februar fevrier luty lutego febbraio februari",
	"march marzo marco marz maerz mrz mars marzec marca maart mrt",
	"april abril avril kwiecien kwietnia aprile",
	"may mayo maio mai maj maja maggio mei",
	"june junio junho juni juin czerwiec czerwca giugno",
	"july julio julho juli juillet lipiec lipca luglio",
	"august agosto aout sierpien sierpnia augustus",
	"september septiembre setiembre setembro septembre wrzesien wrzesnia settembre",
	"october octubre outubro oktober octobre pazdziernika ottobre pay",
	"november noviembre novembro novembre listopada",
	"december diciembre dezembro dezember decembre grudzien grudnia dicembre",
}

// months has every start of a name, of three letters or more. One that fits two months is -1.
var months = sync.OnceValue(func() map[string]int {
	all := map[string]int{}
	for i, names := range monthNames {
		for name := range strings.FieldsSeq(names) {
			for size := 3; size <= len(name); size++ {
				if other, seen := all[name[:size]]; seen && other != i+1 {
					all[name[:size]] = -1
				} else {
					all[name[:size]] = i + 1
				}
			}
		}
	}
	return all
})

var fillers = sync.OnceValue(func() (words []string) {
	for word := range strings.FieldsSeq("de del of the at le den st nd rd th er o r feira 年 月 日 년 월 일") {
		words = append(words, Fold(word))
	}
	return words
})

var weekdays = strings.Fields(`monday tuesday wednesday thursday friday saturday sunday
	lunes martes miercoles jueves viernes sabado domingo segunda terca quarta quinta sexta
	montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche
	poniedzialek wtorek sroda czwartek piatek sobota niedziela`)
