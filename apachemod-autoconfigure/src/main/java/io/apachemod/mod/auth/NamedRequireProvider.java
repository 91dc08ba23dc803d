package io.apachemod.mod.auth;

import io.apachemod.config.Directive;

/** A parser with a name and a version. */
record NamedRequireProvider(String name, int version, RequireProvider parser) implements RequireProvider {

	@Override
	public Requirement parse(Directive line) {
		return this.parser.parse(line);
	}

}
