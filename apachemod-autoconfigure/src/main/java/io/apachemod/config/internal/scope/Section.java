package io.apachemod.config.internal.scope;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Regex;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/**
 * What one scope sets itself, and the sections in it. It changes only while the
 * configuration is read.
 */
public final class Section implements Config.Layer, SectionOrigin {

	public final List<Section> files = new ArrayList<>(0);

	/** Each is an If with its ElseIf and Else sections. */
	public final List<List<Section>> branches = new ArrayList<>(0);

	private final Scope scope;

	private final @Nullable String path;

	private final Map<Setting<?>, Object> values = new HashMap<>(4);

	private final Set<Setting<?>> resets = new HashSet<>(0);

	private final Map<Setting<?>, List<Directive>> lines = new HashMap<>(4);

	/** Where the section begins. */
	public String place = "";

	/** The plain path or name that the section is for, if it is not for a pattern. */
	public @Nullable String literal;

	public @Nullable Regex pattern;

	/** For a location in properties, what its path means to Spring. */
	public @Nullable LocationPathPattern pathPattern;

	/**
	 * For a directory that is no regular expression, the number of names in its path;
	 * otherwise -1.
	 */
	public int depth = -1;

	public @Nullable IfCondition condition;

	public Section(Scope scope, @Nullable String path) {
		this.scope = scope;
		this.path = path;
	}

	@Override
	public Scope scope() {
		return this.scope;
	}

	@Override
	public @Nullable String path() {
		return this.path;
	}

	@Override
	@SuppressWarnings("unchecked")
	public <T> @Nullable T own(Setting<T> setting) {
		return (T) this.values.get(setting);
	}

	/** Rules add up; of other values the later holds. */
	@SuppressWarnings("unchecked")
	public <T> void add(Setting<T> setting, T value) {
		if (setting.form() == Setting.Form.VALUE || setting.form() == Setting.Form.WORDS) {
			this.values.put(setting, value);
		}
		else {
			((List<Object>) this.values.computeIfAbsent(setting, (absent) -> new ArrayList<>()))
				.addAll((List<Object>) value);
		}
	}

	public void remember(Setting<?> setting, Directive line) {
		List<Directive> lines = this.lines.computeIfAbsent(setting, (absent) -> new ArrayList<>(1));
		if (setting.form() == Setting.Form.VALUE || setting.form() == Setting.Form.WORDS) {
			lines.clear();
		}
		lines.add(line);
	}

	@Override
	public void forEachLine(BiConsumer<Setting<?>, Directive> visitor) {
		this.lines.forEach((setting, lines) -> lines.forEach((line) -> visitor.accept(setting, line)));
	}

	@Override
	public String description() {
		Object subject = (this.pattern != null) ? this.pattern
				: (this.literal != null) ? this.literal : (this.scope == Scope.DIRECTORY) ? this.path : null;
		return this.scope.name().toLowerCase(Locale.ROOT).replace('_', ' ') + ((subject != null) ? " " + subject : "")
				+ (this.place.isEmpty() ? "" : ", at " + this.place);
	}

	boolean hasAccessRules() {
		return this.lines.values()
			.stream()
			.flatMap(List::stream)
			.anyMatch((line) -> line.name().matches("Require\\w*|Allow|Deny|Order"))
				|| Stream.concat(this.files.stream(), this.branches.stream().flatMap(List::stream))
					.anyMatch(Section::hasAccessRules);
	}

	/** Empties a list here, whatever outer scopes have put in it. */
	public void reset(Setting<?> setting) {
		this.values.put(setting, new ArrayList<>(0));
		this.resets.add(setting);
	}

	Map<Setting<?>, Object> over(Map<Setting<?>, Object> outer) {
		Map<Setting<?>, Object> merged = new HashMap<>(outer);
		this.resets.forEach(merged::remove);
		this.values.forEach((setting, value) -> merged.merge(setting,
				(value instanceof List<?> list) ? List.copyOf(list) : value, (a, b) -> merge(setting, a, b)));
		return merged;
	}

	@SuppressWarnings("unchecked")
	private static <T> T merge(Setting<T> setting, Object outer, Object inner) {
		return setting.merge((T) outer, (T) inner);
	}

}
