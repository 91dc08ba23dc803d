/** What keeps an instance's own stores in step with the purges of all instances. */
@NullMarked
package io.apachemod.mod.cache.internal.link;

import org.jspecify.annotations.NullMarked;
