-- A curve ties to no total, so one that has lost its last rows shows only against the last close's or its fellows.
with ends as (
    select curve, currency, max(term) as term, list(term order by term) as terms,
        arg_max(source_file, term) as source_file, arg_max(source_row, term) as source_row
    from curves group by all
),

-- A thin market's curve may well be short. So it must be the file's last, and two or more others must all agree.
fellows as (
    select own.curve, own.currency, max(other.term) as term
    from ends as own
    join ends as other on other.curve = own.curve and other.currency <> own.currency
    where own.source_row in (select max(source_row) from curves group by source_file)
    group by own.curve, own.currency
    having count(*) > 1 and count(distinct other.terms) = 1 and bool_and(other.terms[:len(own.terms)] = own.terms)
)

-- The year's grace is for terms that are counted to fixed dates.
select 1, coalesce(earlier.term, fellows.term) - ends.term, 0.999, 'warning', source_file, source_row, 'term',
    format('{:g}', ends.term),
    format('is the last term of the {} curve in {}, but {} to {:g} years. '
        || 'Check that no rows were lost.', curve, currency,
        if(earlier.term is null, 'the other currencies'' go', 'the last close''s went'), coalesce(earlier.term, fellows.term))
from ends
left join last_curves as earlier using (curve, currency)
left join fellows using (curve, currency)
where coalesce(earlier.term, fellows.term) is not null
