/**
 * MultiViews: choosing among a name's files by type, language, charset and coding.
 */
@NullMarked
package io.apachemod.mod.negotiation;

import org.jspecify.annotations.NullMarked;
