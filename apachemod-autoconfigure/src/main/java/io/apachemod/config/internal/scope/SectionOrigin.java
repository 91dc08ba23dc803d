package io.apachemod.config.internal.scope;

import java.util.function.BiConsumer;

import io.apachemod.config.Directive;
import io.apachemod.config.Setting;

/** A section that can tell where it and its lines were written. */
public interface SectionOrigin {

	String description();

	void forEachLine(BiConsumer<Setting<?>, Directive> visitor);

}
