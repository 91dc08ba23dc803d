package io.apachemod.config.internal.directives;

import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Regex;
import io.apachemod.config.Setting;

/** Gathers what is wrong with a configuration, so that one message can tell it all. */
public final class Mistakes {

	private static final int MOST = 1000;

	private static final Pattern PLACE = Pattern.compile("\\((.*), line (\\d{1,9})\\)$");

	private final Map<String, InvalidConfigurationException> byMessage = new LinkedHashMap<>();

	private final Set<Setting<?>> refused = new HashSet<>();

	/** Runs a step, and tells whether it went without a mistake. */
	public boolean attempt(Runnable step) {
		try {
			step.run();
			return true;
		}
		catch (InvalidConfigurationException ex) {
			add(ex);
			return false;
		}
	}

	public void add(InvalidConfigurationException mistakes) {
		for (InvalidConfigurationException mistake : mistakes.mistakes()) {
			if (this.byMessage.size() < MOST) {
				this.byMessage.putIfAbsent(mistake.place() + mistake.problem(), mistake);
			}
		}
	}

	void refused(Setting<?> setting) {
		this.refused.add(setting);
	}

	/** Tells whether a line of the setting is missing from what has been read. */
	boolean isRefused(Setting<?> setting) {
		return this.refused.contains(setting);
	}

	/** Throws them all, file by file and line by line. */
	public void throwIfAny() {
		if (this.byMessage.isEmpty()) {
			return;
		}
		Map<String, List<InvalidConfigurationException>> byFile = this.byMessage.values()
			.stream()
			.collect(Collectors.groupingBy((mistake) -> part(mistake, 1), LinkedHashMap::new, Collectors.toList()));
		throw InvalidConfigurationException.of(byFile.values()
			.stream()
			.flatMap((mistakes) -> mistakes.stream()
				.sorted(Comparator.comparingInt((mistake) -> Integer.parseInt(part(mistake, 2)))))
			.toList());
	}

	private static String part(InvalidConfigurationException mistake, int group) {
		Matcher place = PLACE.matcher(mistake.place());
		return place.find() ? Regex.group(place, group) : "0";
	}

}
