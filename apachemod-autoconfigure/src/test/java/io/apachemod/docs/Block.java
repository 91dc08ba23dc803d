package io.apachemod.docs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A fenced block of the README or of a page under docs. */
record Block(String place, String language, String text) {

	private static final Path PROJECT = Path.of("..");

	private static final Pattern OPENING = Pattern.compile("([ >]*)(`{3,}|~{3,}) *([^\\s`]*)[^`]*");

	static List<Block> all() throws IOException {
		List<Block> blocks = new ArrayList<>(in(PROJECT.resolve("README.md")));
		try (Stream<Path> files = Files.walk(PROJECT.resolve("docs"))) {
			for (Path page : files.filter((file) -> file.toString().endsWith(".md")).sorted().toList()) {
				blocks.addAll(in(page));
			}
		}
		return blocks;
	}

	private static List<Block> in(Path page) throws IOException {
		List<String> lines = Files.readAllLines(page);
		List<Block> blocks = new ArrayList<>();
		for (int i = 0; i < lines.size(); i++) {
			Matcher opening = OPENING.matcher(lines.get(i));
			if (opening.matches()) {
				String place = PROJECT.relativize(page) + ":" + (i + 1);
				StringBuilder text = new StringBuilder();
				while (++i < lines.size() && !lines.get(i).matches("[ >]*" + opening.group(2) + "+ *")) {
					text.append(lines.get(i).substring(Math.min(opening.end(1), lines.get(i).length()))).append('\n');
				}
				blocks.add(new Block(place, opening.group(3), text.toString()));
			}
		}
		return blocks;
	}

}
