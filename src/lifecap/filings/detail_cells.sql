-- Writes the XML of each row of a detail sheet, from `sheet_rows`, which has them in order.
copy (
    select concat(
        '<row r="', place, '">',
        text_xml($plain, line), text_xml($plain, reference), text_xml($plain, description), text_xml($plain, currency),
        number_xml($given, '', exposure),
        case
            when factor is null then '<c/><c/>'
            else concat(
                if(parameter is null, number_xml($own, '', factor), number_xml($linked, link, factor)),
                number_xml($cents, concat('<f>E', place, '*F', place, '</f>'), exposure * factor)
            )
        end,
        text_xml($indent, source_file),
        if(source_row is null, '', concat('<c s="', $plain, '"><v>', source_row, '</v></c>')),
        '</row>'
    )
    from (
        select *, (rowid + $first_row)::varchar as place,
            '<f>' || ($addresses::varchar[])[list_position($parameters::varchar[], parameter)] || '</f>' as link
        from sheet_rows
    )
) to $path (format csv, header false, quote '', escape '')
