-- The cells of `long_sheets`, several times as fast. Only text that needs care goes through that module's `text_cell`.

create temp macro text_xml(style, text) as case
    when text is null then '<c/>'
    when regexp_matches(text, '[^ -%''-;=?-~]')  -- other than printable ASCII, or one of & < >
        or contains(text, '_x') or starts_with(text, ' ') or ends_with(text, ' ') or strlen(text) not between 1 and 255
        then text_cell(style, text)
    else concat('<c s="', style, '" t="inlineStr"><is><t>', text, '</t></is></c>')
end;

create temp macro number_xml(style, formula, amount) as concat(
    '<c s="', style, '">', formula, '<v>',
    if(isfinite(amount), printf('%.16G', amount), error('a cell would hold ' || amount)), '</v></c>'
);
