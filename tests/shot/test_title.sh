#!/usr/bin/env bash
# Titles: render --text, fonts as inputs, and plain backgrounds.
# shellcheck source=tests/support/shell.sh
source "$(dirname "$0")/../support/shell.sh"

small=(-q --backend cpu -n 500)
font=$repository/src/engine/font/title.ttf

# measured PICTURE EXPRESSION: ImageMagick's expression, for the box around all that is not background.
measured() { convert "$1" -alpha off -fuzz 10% -trim -format "%[fx:$2]" info:; }

test_the_words_fit_an_upright_picture() {
    "$sturnus" render "${small[@]}" --text "Winter Light" --size 180x320 --start 29 --set look.background=000000 -o a.png
    same "$(measured a.png 'w > 140 && w < 170 && h < 40')" 1
}

test_the_film_runs_from_a_free_flock_to_the_release() {
    "$sturnus" render "${small[@]}" --text "Winter Light" --size 320x180 --fps 1 --set look.background=000000 -o frames
    same "$(find frames -name '*.png' | wc -l)" 26
    same "$(measured frames/frame_000000.png 'w < 120')" 1
    same "$(measured frames/frame_000018.png 'w > 235')" 1
    "$sturnus" render "${small[@]}" --text A --size 64x36 --fps 1 --set shape.name.end=45 -o longer
    same "$(find longer -name '*.png' | wc -l)" 40
}

test_the_words_open_out_when_they_are_let_go() {
    "$sturnus" render -q --backend cpu -n 2000 --text "Winter Light" --size 320x180 --start 36 --set look.background=000000 -o a.png
    same "$(measured a.png 'w > 235 && h > 40')" 1
}

test_the_free_flock_fits_an_upright_picture() {
    "$sturnus" render -q --backend cpu -n 8000 --text 'Winter\nLight' --size 90x160 --fps 1 --frames 4 --set look.background=000000 -o frames
    for frame in frames/*.png; do same "$(measured "$frame" 'page.x > 0 && page.x + w < 90')" 1; done
}

test_a_still_shows_the_words_and_so_does_a_copy_of_logo() {
    local still=("${small[@]}" --text "Winter Light" --size 320x180 --set look.background=000000)
    "$sturnus" render "${still[@]}" -o a.png
    same "$(measured a.png 'w > 235')" 1
    "$sturnus" scene logo >copy.ini
    "$sturnus" render copy.ini "${still[@]}" -o b.png
    same "$(differing a.png b.png)" 0
}

test_a_printed_title_is_the_same_film() {
    cp "$font" mine.ttf
    "$sturnus" scene --text Hi --font mine.ttf -n 500 >title.ini
    grep -q '^font = .*mine.ttf' title.ini
    "$sturnus" render title.ini "${small[@]}" --size 96x54 --start 20 -o a.png
    "$sturnus" render --text Hi "${small[@]}" --size 96x54 --start 20 -o b.png
    same "$(differing a.png b.png)" 0
}

test_the_logo_ends_after_its_release() {
    "$sturnus" render logo "${small[@]}" --size 64x36 --fps 0.5 -o frames
    same "$(find frames -name '*.png' | wc -l)" 13
}

test_a_plain_background_has_birds_that_stand_out() {
    mkdir scenes
    printf '[look]\nbackground = #102030 # dark\nwingspan = 2\n' >scenes/dark.ini
    "$sturnus" render scenes/dark.ini "${small[@]}" --size 160x90 -o dark.png
    same "$(colour_at dark.png 0,0)" 102030
    same "$(convert dark.png -alpha off -format '%[fx:maxima > 0.8]' info:)" 1
    "$sturnus" render "${small[@]}" --set 'look.background=#f0e8e0' --set look.wingspan=2 --size 160x90 -o light.png
    same "$(colour_at light.png 0,0)" F0E8E0
    same "$(convert light.png -alpha off -format '%[fx:minima < 0.6]' info:)" 1
    convert -size 4x4 xc:red png:scenes/102030
    "$sturnus" render scenes/dark.ini "${small[@]}" --size 160x90 -o file.png
    same "$(colour_at file.png 0,0)" FF0000
}

test_a_checkpoint_keeps_the_words() {
    local film=(render "${small[@]}" --text '"A/B" #1; 5%41' --size 160x90 --start 20 --fps 1)
    "$sturnus" "${film[@]}" --frames 3 -o whole
    "$sturnus" "${film[@]}" --frames 1 --checkpoint saved -o parts
    refused 2 "the checkpoint has the text '\"A/B\" #1; 5%41'" render --text Other --resume saved -o parts
    "$sturnus" render -q --backend cpu --resume saved --frames 2 -o parts
    same "$(differing whole/frame_000002.png parts/frame_000002.png)" 0
}

test_frames_of_other_words_or_another_font_are_not_continued() {
    mkdir scenes
    cp "$font" scenes/mine.ttf
    printf '[shape.a]\ntext = A\nfont = mine.ttf\n' >scenes/title.ini
    local film=(render scenes/title.ini "${small[@]}" --size 64x36 --frames 2 --continue -o frames)
    "$sturnus" "${film[@]}" --text A/B
    "$sturnus" "${film[@]}" --text A/B
    refused 2 frame_00000 "${film[@]}" --text C/B
    echo >>scenes/mine.ttf
    refused 2 frame_00000 "${film[@]}" --text A/B
}

test_a_text_that_cannot_be_shown_is_refused() {
    refused 2 "needs some words" render --text ""
    refused 2 "is not UTF-8" render --text "$(printf 'caf\351')"
    refused 2 '--text "Winter Light"' render --text Winter Light
    refused 2 "quotes" render --text A Winter Light
    refused 2 "give --font" render --text 冬
    refused 2 "--font and a shape's font take the path" render --text A --font Arial
    refused 2 "--font needs --text" render --font "$font"
    refused 2 "starts, at 14 s" render --text A --set shape.name.end=10
    refused 2 "six hexadecimal digits" render "${small[@]}" --text A --set 'look.background=#fff'
    refused 2 "six hexadecimal digits" render "${small[@]}" --text A --set look.background=black
    refused 2 "has no [shape]" render boids --text A
    refused 2 "both an image and a text" render --text A --set shape.name.image=a.png
}

run_tests
