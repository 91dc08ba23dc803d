package io.apachemod.config.internal.directives;

import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.config.internal.scope.Section;
import io.apachemod.config.internal.scope.UnusedParts;

/**
 * Where a reader is.
 *
 * @param methods those that the Limit sections around it leave
 */
public record DirectiveContext(Source source, Section section, Predicate<HttpMethod> methods,
		String place) implements Directive.Context {

	public static DirectiveContext top(Source source, Section section) {
		return new DirectiveContext(source, section, (method) -> true, "");
	}

	public DirectiveContext at(String place) {
		return new DirectiveContext(this.source, this.section, this.methods, place);
	}

	public DirectiveContext in(Section section) {
		section.place = section.place.isEmpty() ? this.place : section.place;
		return new DirectiveContext(this.source, section, this.methods, this.place);
	}

	public DirectiveContext limitedTo(List<String> names, boolean except) {
		if (names.isEmpty() || !names.stream().allMatch((name) -> name.matches("[A-Z][A-Z_-]*"))) {
			throw invalid("Name one or more methods, in capitals.");
		}
		Set<HttpMethod> named = names.stream()
			.map(HttpMethod::valueOf)
			.map(DirectiveContext::headAsGet)
			.collect(Collectors.toSet());
		return new DirectiveContext(this.source, this.section,
				this.methods.and((method) -> named.contains(headAsGet(method)) != except), this.place);
	}

	private static HttpMethod headAsGet(HttpMethod method) {
		return HttpMethod.HEAD.equals(method) ? HttpMethod.GET : method;
	}

	public void requireAllowed(Setting<?> setting) {
		requireIn(setting.scopes());
		Set<OverrideClass> allowed = this.source.overrides();
		if (allowed != null && Collections.disjoint(allowed, setting.overrides())) {
			throw invalid(setting.overrides().isEmpty()
					? "It cannot stand in an .htaccess file. Move it to the main configuration."
					: "It is not allowed here. Add " + Collections.min(setting.overrides())
							+ " to the directory's AllowOverride.");
		}
	}

	public void requireIn(Set<Scope> scopes) {
		if (!scopes.contains(scope())) {
			throw invalid("It cannot stand " + where(scope()) + ". Put it "
					+ scopes.stream().sorted().map(DirectiveContext::where).collect(Collectors.joining(" or ")) + ".");
		}
	}

	private static String where(Scope scope) {
		return switch (scope) {
			case SERVER -> "at the top level";
			case VIRTUAL_HOST -> "in a virtual host";
			case DIRECTORY -> "in a directory";
			case FILES -> "in a section for files";
			case LOCATION -> "in a location";
			case CONDITION -> "in a condition";
			case PROXY -> "in a section for upstreams";
		};
	}

	InvalidConfigurationException invalid(String problem) {
		return new InvalidConfigurationException(this.place, problem, null);
	}

	/** Runs a step whose refusals are about this place. */
	public <T> T attempt(Supplier<T> step) {
		try {
			return step.get();
		}
		catch (IllegalArgumentException ex) {
			throw new InvalidConfigurationException(this.place, String.valueOf(ex.getMessage()), ex);
		}
	}

	@Override
	public Scope scope() {
		return this.section.scope();
	}

	@Override
	public @Nullable String path() {
		return this.section.path();
	}

	@Override
	public boolean isProperty() {
		return this.source.properties();
	}

	@Override
	public boolean isHtaccess() {
		return this.source.overrides() != null;
	}

	@Override
	public boolean isFor(HttpMethod method) {
		return this.methods.test(method);
	}

	@Override
	public Path resolve(String file) {
		return this.source.root().resolve(file).toAbsolutePath().normalize();
	}

	@Override
	public void skip(String what) {
		this.source.skipped().add(what, this.place);
	}

	/**
	 * What is being read.
	 *
	 * @param overrides what an .htaccess file may set; {@code null} for any other source
	 * @param skipped gathers what has no effect
	 * @param checks gathers what can be checked only once the top level is known
	 */
	public record Source(boolean properties, Path root, @Nullable Set<OverrideClass> overrides, UnusedParts skipped,
			List<Consumer<Config>> checks, Mistakes mistakes) {
	}

}
