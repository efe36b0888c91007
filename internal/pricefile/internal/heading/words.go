package heading

// words are the headers of each meaning, as cell.Fold writes them, the
// preferred one first. They are in English, Spanish, Portuguese, German, French
// and Polish, with the commonest of some other languages.
var words = map[Meaning]string{
	Date: `date tradedate tradingdate exchangedate pricedate businessdate cobdate asofdate observationdate dates
		fecha data datum timeperiod datetime timestamp dtyyyymmdd 日期 日付`,
	Moment: `time day period dia jour tag dzien zeit periodo periode asof cob t dt ds vigenciadesde seance sesion pregao month mes`,

	Symbol: `symbol ticker tickers symbols sym ric simbolo symbole nemotecnico nemo tic instrument security`,
	Series: `series`,
	Label: `seriesid serie isin wkn secid cusip permno code codigo kod pair asset activo ativo stock fund name nombre nome nom nazwa
		variable currency moneda moeda wahrung devise waluta`,
	Desk: `desk book portfolio mesa cartera carteira portefeuille`,

	Adjusted: `adjclose adjustedclose closeadj closeadjusted adjcloseprice adjustedcloseprice adjustedclosingprice adjprice adjustedprice
		priceadjusted adjusted cierreajustado cierreajus cierreaj precioajustado preciodecierreajustado
		fechamentoajustado fechajustado fechamentoaj precoajustado ultimoajustado
		adjschluss adjschlusskurs bereinigterschlusskurs schlusskursbereinigt bereinigterkurs
		clotureajustee coursajuste coursdeclotureajuste clotureaj zamkniecieskorygowane kursskorygowany`,
	Close: `close closeprice closingprice priceclose closing closelast closingvalue officialclose clspric pxclose
		cierre preciodecierre preciocierre cerrar fechamento precodefechamento precofechamento fech fechar
		schlusskurs schluss cloture coursdecloture fermeture fermer zamkniecie kurszamkniecia chiusura slotkoers 收盘 收盘价 終値
		settle settlement settleprice settlementprice pxsettle pxlast lastprice trdprc1
		ultimo ultimoprecio ultimopreco zuletzt letzter letzterkurs dernier derniercours ostatnio ostatni
		price precio preco preis prix cena prezzo kurs kurssredni cours cotizacion cotacao obsvalue`,
	Last:   `last nav netassetvalue mid midprice pxmid`,
	Value:  `value valor wert valeur wartosc valore`,
	Return: `return returns logreturn logreturns logret dailyreturn dailyreturns ret retorno retornos rentabilidad rentabilidade rendite stopazwrotu`,

	Split:     `split splitratio splitfactor splitcoefficient desdobramento`,
	Splits:    `splits stocksplits`,
	Dividend:  `dividend exdividend dividendamount divcash dividendo dividende dywidenda`,
	Dividends: `dividends dividendos dividenden dividendes dywidendy`,
	Exposure:  `exposure exposicion exposicao ekspozycja`,

	Fact: `high highprice pxhigh openprice pxopen lowprice pxlow volume pxvolume tickvol adjopen adjhigh adjlow adjvolume openint openinterest
		prevclose previousclose priorclose prevcloseprice previouscloseprice previous vwap turnover change changepercent pctchange chg marketcap
		bidprice askprice pxbid pxask capitalgains
		apertura maximo minimo volumen cierreanterior variacion compra venta
		abertura maxima minima fechamentoanterior variacao venda cotacaocompra cotacaovenda
		eroffnung eroeffnung eroffnungskurs erster hoch tief stuecke stucke umsatz vortag vortagesschluss
		ouverture ouv plushaut plusbas haut variation clotureprecedente veille
		otwarcie najwyzszy najwyszy najnizszy wolumen obrot zmiana kursotwarcia kursodniesienia`,
	LikelyFact: `open low bid ask vol max min bas net year`,

	PnL: `pnl pl hpl pnlhypothetical plhypothetical hypotheticalpnl hypotheticalpl cleanpnl cleanpl dailypnl dailypl
		profit profitandloss profitloss pyg resultado guv resultat wynik`,
	Actual:      `pnlactual plactual actualpnl actualpl apl`,
	Theoretical: `pnltheoretical pltheoretical theoreticalpnl theoreticalpl risktheoreticalpnl risktheoreticalpl rtpl`,
	Loss:        `loss losses perdida perda verlust perte strata`,
	Level:       `level confidence confidencelevel nivel niveau poziom`,
	Model:       `model modelo modell modele`,
	Side:        `side`,
}

// qualifiers make another thing of a close, as in "close yesterday" and "price change".
const qualifiers = `prev previous prior yesterday lag lagged next t1 anterior previo veille precedent precedente vortag poprzednie poprzedni
	change chg diff pct percent var avg average mean ma sma ema log ln target strike time 52w 52wk week unadjusted`

// units may follow a header in brackets.
const units = `k m mm mn bn 000 000s thousands millions pct percent utc gmt local points pts`
