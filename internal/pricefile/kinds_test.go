package pricefile_test

import (
	"archive/zip"
	"compress/gzip"
	"fmt"
	"math"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/tailwatch/tailwatch/internal/engine"
)

func gzipped(text string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	fmt.Fprint(w, text)
	_ = w.Close()
	return packed.String()
}

func zipped(namesAndTexts ...string) string {
	var packed strings.Builder
	w := zip.NewWriter(&packed)
	for i := 0; i < len(namesAndTexts); i += 2 {
		member, _ := w.Create(namesAndTexts[i])
		fmt.Fprint(member, namesAndTexts[i+1])
	}
	_ = w.Close()
	return packed.String()
}

// days writes a row for each of the first days of January 2024.
func days(header string, count int, row func(day int) string) string {
	for day := 1; day <= count; day++ {
		header += fmt.Sprintf("\n2024-01-%02d,%s", day, row(day))
	}
	return header
}

// bar has an open, high, low and close, and opens at the close before.
func bar(day int) (open, high, low, last float64) {
	open, last = float64(100+(day-1)%2*3), float64(100+day%2*3)
	return open, math.Max(open, last) + 1, math.Min(open, last) - 1, last
}

const (
	twoRead   = "A 2 close=1; B 2 close=3; A 3 close=2; B 3 close=4"
	twoValues = "2024-01-02,1,3\n2024-01-03,2,4\n"
	lateRead  = "f 12 close=1.5; f 15 close=2"
	largeRead = "f 2 close=1234.5; f 3 close=1300"
)

var skipping = options{SkipBadRows: true}

var formats = []reading{
	{"semicolons", "Fecha;Cierre\n2024-01-02;1,5\n2024-01-03;2\n", options{}, oneRead, `CSV (semicolons) with closes in "Cierre"`},
	{"tabs", "<DATE>\t<OPEN>\t<CLOSE>\n2024.01.02\t9\t1.5\n2024.01.03\t9\t2\n", options{}, oneRead, "(tabs)"},
	{"a pasted array", "// closes\n```json\n[[\"2024-01-02\",1.5],\n[\"2024-01-03\",2]]\n```\n", options{}, oneRead, "JSON"},
	{"Markdown", "```\n| date | close |\n|---|---|\n| 2024-01-02 | 1.5 |\n| 2024-01-03 | 2 |\n```\n", options{}, oneRead, "(bars)"},
	{"spaces", "  date      close\n2024-01-02   1.5 \n2024-01-03     2\n", options{}, oneRead, "(spaces)"},
	{"separator stated", "sep=;\ndate;close\n2024-01-02;1.5\n2024-01-03;2\n", options{}, oneRead, ""},
	{"lines in quotes", "\"date,\"\"close\"\"\"\n\"2024-01-02,\"\"1,5\"\"\"\n\"2024-01-03,\"\"2\"\"\"\n", options{}, oneRead, ""},
	{"guarded cells", "date,close\n=\"2024-01-02\",=\"1.5\"\r\r\n2024-01-03,2\n\x1a", options{}, oneRead, ""},
	{"UTF-16 with no mark", utf16(one, unicode.IgnoreBOM), options{}, oneRead, "(UTF-16)"},
	{"Windows-1252", "date,symbol,\xdaltimo\n2024-01-02,Nestl\xe9,1 \x80\n", options{}, "Nestlé 2 close=1", "(Windows-1252)"},
	{"accents apart", "date,symbol,close\n2024-01-02,Nestle\u0301,1\n", options{Series: []string{"Nestlé"}}, "Nestlé 2 close=1", ""},
	{"a title in another code page", "\x8d\x91\x8d\xc2\x8b\xe0\n" + one, options{}, oneRead, "unknown code page"},
	{"gzip", gzipped(one), options{}, oneRead, "(gzip)"},
	{"zip", zipped("a.csv", one, "__MACOSX/._a.csv", "x"), options{}, oneRead, "(zip)"},
	{"array of messages", "[\n" + `{"series":"A","date":"2024-01-02","close":1},` + "\n" + `{"series":"A","date":"2024-01-03","close":null}]`, options{}, "A 2 close=1", "1 empty value skipped"},
	{"records", `[{"Date":1704153600000,"Open":9,"Close":1.5},{"Close":2,"Date":1704240000000}]`, options{}, oneRead, "Unix times"},
	{"lines of records", `{"date":"2024-01-02T00:00:00.000Z","close":9,"adjClose":1}` + "\n" + `{"date":"2024-01-03","close":9,"adjClose":NaN}`, options{}, "f 2 close=1 anchor", ""},
	{"wrapped records", `{"count":2,"observations":[{"realtime_start":"2025-05-05","date":"2024-01-02","value":"1.5"},{"realtime_start":"2025-05-05","date":"2024-01-03","value":"2"}]}`, options{}, oneRead, ""},
	{"split frame", `{"columns":["A","B"],"index":["2024-01-02","2024-01-03"],"data":[[1,3],[2,4]]}`, options{}, twoRead, ""},
	{"NaN in an array", `[{"day":"2024-01-02","x":1.5},{"day":"2024-01-03","x":2},{"day":"2024-01-04","x": NaN}]`, options{}, oneRead, "1 empty cell"},
	{"NaN in a message", lines + "\n" + `{"series":"A","date":"2024-01-04","close":NaN}`, options{}, "A 2 close=1; A 3 close=2; A 3 close=4", "1 empty value"},
	{"arrays", `[["date","close"],["2024-01-02",1.5],["2024-01-03",2]]`, options{}, oneRead, ""},
	{"printed objects", "{\n \"series\": \"f\", \"date\": \"2024-01-02\", \"close\": 1.5\n}\n{\n \"series\": \"f\", \"date\": \"2024-01-03\", \"close\": 2\n}\n", options{}, oneRead, ""},
	{"messages with other dates", `{"series":"f","date":"12/01/2024","close":1.5}` + "\n" + `{"series":"f","date":"15/01/2024","close":2}`, options{}, lateRead, "day first"},
	{"a bad message", lines + "\n{oops", skipping, "A 2 close=1; A 3 close=2; A 3 close=4", "1 bad row skipped, from line 5"},
}

var shapes = []reading{
	{"titles and notes", "Prices, \"daily\nExported,2024-02-01\nRows,2\n\n" + one + "\nTotal,3.5\n1. Source: a bank, 2024\n", options{}, oneRead, "3 title rows skipped; 2 note rows skipped"},
	{"a dated title", "2024-02-01,17\n\n" + one, options{}, oneRead, "1 title row skipped"},
	{"a terminal's sheet", "Security,X Index\nStart Date,1/2/2024\nPeriod,D\n\nDate,PX_LAST,PX_VOLUME\n2024-01-02,1.5,#N/A N/A\n2024-01-03,2,7\n2024-01-04,#N/A N/A,7\n", options{}, oneRead, "1 empty cell"},
	{"statistics above", "History\n,High,Low\nPrice,2,1.5\nMax,2,03-Jan-2024\n\nExchange Date,Close,Net,%Chg\n03-Jan-2024,2,+0.5,+33%\n02-Jan-2024,1.5,,\n", options{}, oneRead, ""},
	{"descriptions above", "Description,Rate one,Rate two\nUnit:,Percent,Percent\nMultiplier:,1,1\nTime Period,A,B\n" + twoValues + "2024-01-04,ND,ND\n", options{}, twoRead, ""},
	{"descriptions below", ",A,B\nunit,USD,USD\nDecimals,4,4\nlast update,2024-02-01 16:00,2024-02-01 16:00\n" + twoValues, options{}, twoRead, ""},
	{"a row of dates above", "Title,One,Two\nPublished,05-Jan-2024,05-Jan-2024\nSeries ID,A,B\n02-Jan-2024,0.1,0.3\n", options{}, "A 2 close=0.1; B 2 close=0.3", ""},
	{"units below", "date,A,B\n,USD,EUR\n" + twoValues, options{}, twoRead, ""},
	{"groups above", ",Europe,\ndate,A,B\n" + twoValues, options{}, twoRead, ""},
	{"fields over tickers", "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n2024-01-02,1,3,9,9\n2024-01-03,2,4,9,9\n", options{}, twoRead, "3 header rows"},
	{"merged fields", "Price,Close,,Open,\nTicker,A,B,A,B\nDate,,,,\n2024-01-02,1,3,9,9\n2024-01-03,2,4,9,9\n", options{}, twoRead, ""},
	{"tickers over fields", ",A,,B,\nDate,Open,Close,Open,Close\n2024-01-02,9,1,9,3\n2024-01-03,9,2,9,4\n", options{}, twoRead, ""},
	{"one field under tickers", ",A,B\nDates,PX_LAST,PX_LAST\n" + twoValues, options{}, twoRead, ""},
	{"a field picked", ",A,A,B,B\nDate,Open,Close,Open,Close\n2024-01-02,1,9,3,9\n2024-01-03,2,9,4,9\n", options{Column: "open"}, twoRead, ""},
	{"side by side", "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n2024-01-02,1,,2024-01-03,4\n2024-01-03,2,,2024-01-04,5\n,,,2024-01-05,6\n", options{}, "A 2 close=1; B 3 close=4; A 3 close=2; B 4 close=5; B 5 close=6", ""},
	{"wide side by side", "Date,A,Date,B\n2024-01-02,1,2024-01-03,4\n", options{}, "A 2 close=1; B 3 close=4", ""},
	{"names over dates", "A,,B,\n2024-01-02,1,2024-01-03,4\n", options{}, "A 2 close=1; B 3 close=4", ""},
	{"compound headers", "Date,Close_A,Close_B,Volume_A,Volume_B\n2024-01-02,1,3,9,9\n2024-01-03,2,4,9,9\n", options{}, twoRead, ""},
	{"R's compounds", "\"Index\" \"X.Open\" \"X.Close\" \"X.Adjusted\"\n2024-01-02 9 9 1\n", options{}, "f 2 close=1 anchor", ""},
	{"R's row names", "\"A\",\"B\"\n\"2024-01-02\",1,3.0\n\"2024-01-03\",2,4\n", options{}, twoRead, ""},
	{"R's row numbers", "\"date\" \"close\"\n\"1\" 2024-01-02 1.5\n\"2\" 2024-01-03 2\n", options{}, oneRead, ""},
	{"row numbers", "Unnamed: 0,Date,A,B\n0,2024-01-02,1,3\n1,2024-01-03,2,4\n", options{}, twoRead, ""},
	{"numbers as names", ",7203,6758\n2024-01-02,1,3\n", options{}, "7203 2 close=1; 6758 2 close=3", ""},
	{"words as tickers", "date,PL,T,LOW,NAV\n2024-01-02,1,2,3,4\n", options{}, "PL 2 close=1; T 2 close=2; LOW 2 close=3; NAV 2 close=4", ""},
	{"a name with a field in it", "date,High Yield,Gold Price,S&P Total Return,SPX,SPX Volume\n2024-01-02,1,2,3,4,5\n", options{}, "High Yield 2 close=1; Gold Price 2 close=2; S&P Total Return 2 close=3; SPX 2 close=4", ""},
	{"never the previous close", "Date,Prev Close,Open Price,Last Price,Close Price (USD),Value\n2024-01-02,9,9,9,1.5,9\n", options{}, "f 2 close=1.5", ""},
	{"numbered headers", "timestamp,1. open,4. close,5. adjusted close\n2024-01-02,9,9,1\n", options{}, "f 2 close=1 anchor", ""},
	{"German", "Datum;Erster;Hoch;Tief;Schlusskurs;Stücke\n02.01.24;9;9;9;1,5;1.000\n03.01.24;9;9;9;2,0;1.000\n", options{}, oneRead, ""},
	{"French", "Date;Ouverture;Clôture précédente;Clôture\n2 janv. 2024;9;9;1,5\n3 janvier 2024;9;9;2\n", options{}, oneRead, ""},
	{"Polish", "Data;Otwarcie;Zamkni\xeacie\n2 sty 2024;9;1,5\n3 stycznia 2024 r.;9;2\n", options{}, oneRead, ""},
	{"the better date", "Expiry,Trade Date,Settle\n2024-03-15,2024-01-02,1.5\n2024-03-15,2024-01-03,2\n", options{}, oneRead, ""},
	{"a class of shares", "Date,Series,High,Close\n2024-01-02,EQ,9,1.5\n2024-01-03,EQ,9,2\n", options{}, oneRead, `ignoring "Series"`},
	{"an unknown word for series", "Datum,Aktie,Kurs\n2024-01-02,A,1\n2024-01-02,B,3\n2024-01-03,A,2\n2024-01-03,B,4\n", options{}, twoRead, `series in "Aktie"`},
	{"a label that varies", "FREQ,CURRENCY,TIME_PERIOD,OBS_VALUE,DECIMALS\nD,A,2024-01-02,1,4\nD,B,2024-01-03,4,4\n", options{}, "A 2 close=1; B 3 close=4", ""},
	{"guarded names", "date,symbol,close\n2024-01-02,'=X,1\n2024-01-02,NA,2\n", options{}, "=X 2 close=1; NA 2 close=2", ""},
	{"names in two cases", "date,symbol,close\n2024-01-02,a,1\n2024-01-03,A,2\n", options{}, "a 2 close=1; A 3 close=2", "differ only in letter case"},
	{"no header", "2024-01-02,1.5\n2024-01-03,2\n", options{}, oneRead, "no header"},
	{"bars with no header", "X,20240102,1.2,1.9,1,1.5,700\nX,20240103,1.5,2.5,1.4,2,800\n", options{}, oneRead, "closes in column 6"},
	{"long with no header", "2024-01-02,A,1\n2024-01-02,B,3\n2024-01-03,A,2\n2024-01-03,B,4\n", options{}, twoRead, ""},
	{"a column by number", twoValues, options{Column: "3"}, "f 2 close=3; f 3 close=4", ""},
	{"files joined", one + "\uFEFFdate,close\n# more\n2024-01-04,3\n", options{}, oneRead + "; f 4 close=3", "1 repeated header skipped"},
	{"a last separator", "date,close\n2024-01-02,1.5,\n2024-01-03,2,\n", options{}, oneRead, ""},
	{"bad rows", "date,A,B\n2024-01-01,7,x\n2024-01-02,1,3\noops\n2024-01-32,7,7\n2024-01-03,2,4\n2024-01-04,7\n", skipping, twoRead, "4 bad rows skipped, from line 2"},
	{"weekly by flag", "date,close\n2024-01-05,1\n2024-01-12,2\n2024-01-19,3\n", options{AnyFrequency: true}, "f 5 close=1; f 12 close=2; f 19 close=3", ""},
	{"a slow series", "date,A,B\n2024-01-05,1,1\n2024-01-08,1,\n2024-01-12,1,1\n2024-01-19,1,1\n", options{To: january(5)}, "A 5 close=1; B 5 close=1", `not daily for "B"`},
	{"adjusted by flag", one, options{Adjusted: true}, "f 2 close=1.5 anchor; f 3 close=2 return=0.287682", ""},
	{"computed closes", "Date,High,Close,Dividends,Stock Splits\n2024-01-02,9,1.00000000001,0,0\n2024-01-03,9,1.00000000001,0.1,4\n", options{}, "f 2 close=1 anchor; f 3 close=1 return=0", `allow for "Dividends"`},
	{"listed actions", "Date,High,Close,Dividends,Stock Splits\n2024-01-02,9,1.5,0,0\n2024-01-03,9,1.5,0.1,4\n", options{}, "f 2 close=1.5 anchor; f 3 close=1.5 return=0", "adjusted closes"},
	{"listed actions that show", "Date,High,Close,Dividends,Stock Splits\n2024-01-02,9,8,0,0\n2024-01-03,9,2,0.1,4\n", options{}, "f 2 close=8; f 3 close=2 split=4 dividend=0.1", "with closes"},
	{"dividends of a picked close", "Date,Close,Dividends\n2024-01-02,2,0\n2024-01-03,2,0.1\n", options{Column: "Close"}, "f 2 close=2; f 3 close=2 dividend=0.1", ""},
	{"a last row of unknown words", one + "Median,1.75\n", options{}, oneRead, "the table ends before line 4"},
	{"splits that show", "Date,Close,Dividends,Splits\n2024-01-02,8,0,0\n2024-01-03,2,0.1,4\n", options{}, "f 2 close=8; f 3 close=2 split=4 dividend=0.1", ""},
	{"splits that do not", "Date,Close,Adj Close,Dividends,Stock Splits\n2024-01-02,2,1,0,0\n2024-01-03,2,1,0.1,4\n", options{Column: "Close"}, "f 2 close=2; f 3 close=2 dividend=0.1", ""},
	{"a yield beside a price", "date,price,yield\n2024-01-02,99,4.5%\n", options{Input: engine.Yields}, "f 2 close=4.5", "1% is read as 1"},
}

var spellings = []reading{
	{"hundreds in another column", days("date,A,B", 25, func(day int) string { return fmt.Sprintf("999,1.%03d", day) }), options{From: january(25)}, "A 25 close=999; B 25 close=1.025", ""},
	{"day first", "date,close\n12/01/2024,1.5\n15/01/2024,2\n", options{}, lateRead, "dates are day first"},
	{"month first", "date,close\n1/12/24 4:00 PM,1.5\n1/15/24 4:00 PM,2\n", options{}, lateRead, "dates are month first"},
	{"order by flag", "date,close\n02/01/2024,1.5\n03/01/2024,2\n", options{DateFormat: "%d/%m/%Y"}, oneRead, ""},
	{"order by header", "Date (mm/dd/yyyy),close\n01/02/2024,1.5\n01/03/2024,2\n", options{}, oneRead, ""},
	{"a flag for another file", one, options{DateFormat: "mdy"}, oneRead, ""},
	{"serials", "date,close\n45293,1.5\n45294.67,2\n", options{}, oneRead, "serials"},
	{"compact", "date,close\n20240102,1.5\n20240103,2\n", options{}, oneRead, ""},
	{"six digits by flag", "date,close\n240102,1.5\n240103,2\n", options{DateFormat: "yymmdd"}, oneRead, ""},
	{"Unix times", "time,close\n1704205800,1.5\n1704292200,2\n", options{}, oneRead, "UTC"},
	{"thousands commas", "date,close\n2024-01-02,\"$1,234.50\"\n2024-01-03,\"$1,300\"\n", options{}, largeRead, ""},
	{"thousands points", "date;close\n2024-01-02;R$ 1.234,50\n2024-01-03;R$ 1.300\n", options{}, largeRead, "decimal comma"},
	{"another column's evidence", "date;close;vol.\n2024-01-02;1.234;8,73M\n", options{}, "f 2 close=1234", ""},
	{"mark by flag", "date;close\n2024-01-02;1.234\n", options{Decimal: "comma"}, "f 2 close=1234", ""},
	{"three decimals", "date,close\n2024-01-02,1.234\n", options{}, "f 2 close=1.234", ""},
	{"whole numbers", days("date,close", 25, func(day int) string { return fmt.Sprintf(`"1,%03d"`, day) }) + "\n2024-01-26,998", options{From: january(25)}, "f 25 close=1025; f 26 close=998", ""},
	{"percent returns", "date,return\n2024-01-02,(1.5%)\n", options{}, "f 2 return=-0.015", "1% is read as 0.01"},
}

var doubtful = []refusal{
	{"time,close\n1704380400,1\n1704639600,2\n", options{}, "line 3: the time \"1704639600\" is a Sunday in UTC"}, // midnights in Tokyo
	{strings.ReplaceAll(days("date,close", 25, func(day int) string { return fmt.Sprintf(`"150_%03d"`, day) })+"\n2024-01-26,150", "_", ","), options{}, "give --decimal"},
	{one + "Jnu 4 2024,3\n", options{}, `line 4: the date "Jnu 4 2024"`},
	{"date,close\n" + strings.Repeat("soon,1\n", 25) + "2024-01-02,1\n2024-01-03,1\n" + strings.Repeat("2024-01-04,1\n", 30), options{}, `line 2: the date "soon"`},
	{"date,close\n02/01/2024,1\n03/01/2024,2\n", options{}, `line 2: the date "02/01/2024" may be 2024-01-02 or 2024-02-01, and no other date settles it: give --date-format dmy or --date-format mdy`},
	{"date,close\n24/01/15,1\n", options{}, "--date-format ymd"},
	{"date,close\n13/01/2024,1\n14/01/2024,1\n01/15/2024,1\n", skipping, `line 4: the date "01/15/2024" is written month first`},
	{"date,close\n13/01/2024,1\n", options{DateFormat: "mdy"}, "does not fit --date-format mdy"},
	{"date,close\n45627,1\n15/01/2024,1\n16/01/2024,1\n", skipping, "line 2: the date \"45627\" is not written as the others are"},
	{"date,close\n240102,1\n240103,1\n", options{}, "six digits: give --date-format"},
	{"date,close\n2024-02-30,1\n2024-03-01,1\n", options{}, `line 2: the date "2024-02-30" is not a day`},
	{"date,close\noops,1\n2024-03-01,1\n", options{}, `line 2: the date "oops"`},
	{"2024-0,1\n2024-03-01,1\n", options{}, `line 1: the date "2024-0"`},
	{one + "2024-01-0", options{}, "line 4 has 1 field, not 2"},
	{one + ",3\n", options{}, "line 4: it has no date"},
	{one + "Other,series\n2024-01-04,9\n", options{}, `line 4: the date "Other"`},
	{"date,close\n2024-01-02,1,5\n2024-01-03,2,5\n", options{}, "line 2 has 3 fields, not 2"},
	{"when,rate\n2024-01-02,1,5\n2024-01-03,2,5\n", options{}, "line 2 has 3 fields, not 2"},
	{one + "2024-01-04,#REF!\n", options{}, `"#REF!", not a number`},
	{"date;close\n2024-01-02;1.234\n", options{}, `line 2: "1.234" may be 1.234 or 1234, and no other number settles it: give --decimal`},
	{"date,close\n2024-01-02,998\n2024-01-03,1.002\n", options{}, "give --decimal"},
	{"date;close\n2024-01-02;1.5\n2024-01-03;1.6\n2024-01-04;1,7\n", skipping, "line 4: column \"close\" holds \"1,7\", but other numbers have a decimal point"},
	{"date,close\nJan 2024,1\nFeb 2024,2\n", skipping, "the rows are monthly, not daily"},
	{"date,close\n201001,1\n201002,2\n", options{}, "the rows are monthly, not daily"},
	{"date,close\n2024-Q1,1\n", options{}, "quarterly"},
	{"date,close\n2024-01-31,1\n2024-02-29,2\n2024-03-28,2\n", options{}, "line 3: the rows are monthly, not daily"},
	{"date,close\n2024-01-05,1\n2024-01-12,2\n2024-01-19,2\n", options{}, "weekly, not daily: download daily prices, or give --any-frequency"},
	{"date,close\n2024-01-02 09:00,1\n2024-01-02 10:00,2\n", options{}, "intraday, not daily"},
	{"2024.01.02,09:00,1\n2024.01.02,10:00,2\n", options{}, "intraday, not daily"},
	{"symbol,2024-01-02,2024-01-03,2024-01-04\nA,1,2,3\n", options{}, "dates run across a row"},
	{"date,previous close\n2024-01-02,1\n", options{}, "name it with --column"},
	{"date,close yesterday\n2024-01-02,1\n", options{}, "name it with --column"},
	{"date,Open\n2024-01-02,1\n", options{}, "name it with --column"},
	{"date,open,high,typical price\n2024-01-02,1,2,1\n", options{}, "name it with --column"},
	{"date,bid,ask\n2024-01-02,1,2\n", options{}, "name it with --column"},
	{"date,high,value\n2024-01-02,1,2\n", options{}, "name it with --column"},
	{"date,Close (USD),Close (EUR)\n2024-01-02,1,2\n", options{}, "name it with --column"},
	{days("Tarih,Açılış,Yüksek,Düşük,Kapanış", 12, func(day int) string {
		open, high, low, last := bar(day)
		return fmt.Sprintf("%g,%g,%g,%g", open, high, low, last)
	}), options{}, "name it with --column"},
	{twoValues, options{}, "give its number with --column"},
	{"2024-01-02,1.5,1.9,1,1.2\n2024-01-03,2,2.5,1.4,1.5\n", options{}, "give its number with --column"},
	{"2024-01-02,1.2,1.9,1,1.5,0.75,9\n2024-01-03,1.5,2.5,1.4,2,1,9\n", options{}, "give its number with --column"},
	{"date,symbol,close\n2024-01-02,\xc3\xe0\xe7\xef\xf0\xee\xec,1\n", options{}, "not valid UTF-8"},
	{"[\n{\"date\":1},\n{oops}]", options{}, "line 3: the JSON is damaged"},
	{`{"A":[{"date":"2024-01-02","close":1}],"B":[{"date":"2024-01-02","close":1}]}`, options{}, "more than one array"},
	{`{"Close":{"1704153600000":1.5}}`, options{}, "keyed by date or by column"},
	{`{"2024-01-02":1.5}`, options{}, "keyed by date or by column"},
	{"<!DOCTYPE html>\n<p>Too many requests", options{}, "web page"},
	{"\xd0\xcf\x11\xe0\xa1", options{}, "save it as xlsx"},
	{zipped("a.csv", one, "b.csv", one), options{}, "zip archive of 2 files"},
	{gzipped(one)[:30], options{}, "cut short"},
	{one, options{DateFormat: "dym"}, `--date-format is "dym"`},
	{one, options{Decimal: ";"}, "choose point or comma"},
}
