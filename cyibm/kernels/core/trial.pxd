cdef extern from *:
    """
    #include <stdlib.h>
    #define OFF(name) ({static int v=-1; if(v<0) v=getenv("OFF_" name)!=0; v;})
    #define VAL(name, d) ({static int s=0; static double v; if(!s){const char* e=getenv("V_" name); v=e?atof(e):(d); s=1;} v;})
    #define OFF_fade OFF("fade")
    #define OFF_floors OFF("floors")
    #define OFF_tip OFF("tip")
    #define OFF_arcs OFF("arcs")
    #define OFF_datum OFF("datum")
    #define OFF_ties OFF("ties")
    #define OFF_buried OFF("buried")
    #define OFF_corners OFF("corners")
    #define OFF_deep OFF("deep")
    #define OFF_rejected OFF("rejected")
    #define OFF_adiabatic OFF("adiabatic")
    #define OFF_blend OFF("blend")
    #define OFF_density OFF("density")
    #define OFF_wave OFF("wave")
    #define OFF_offset OFF("offset")
    #define OFF_slivers OFF("slivers")
    #define OFF_onenode OFF("onenode")
    #define OFF_clamp OFF("clamp")
    #define OFF_fallback OFF("fallback")
    #define OFF_forcecap OFF("forcecap")
    #define OFF_lee OFF("lee")
    #define OFF_smooth OFF("smooth")
    #define OFF_passes OFF("passes")
    #define OFF_heatcaps OFF("heatcaps")
    #define OFF_entropy OFF("entropy")
    #define OFF_unsqueeze OFF("unsqueeze")
    #define OFF_pinches OFF("pinches")
    #define OFF_refill OFF("refill")
    #define OFF_gaptakers OFF("gaptakers")
    #define OFF_activity OFF("activity")
    #define OFF_thick OFF("thick")
    #define OFF_fill OFF("fill")
    #define OFF_cool OFF("cool")
    #define OFF_ladder OFF("ladder")
    #define OFF_kirchhoff OFF("kirchhoff")
    #define OFF_shear OFF("shear")
    #define OFF_heatforce OFF("heatforce")
    #define OFF_middle OFF("middle")
    #define OFF_ribmiddle OFF("ribmiddle")
    #define OFF_neumann OFF("neumann")
    #define OFF_bounded OFF("bounded")
    #define OFF_floorfit OFF("floorfit")
    #define OFF_graze OFF("graze")
    #define OFF_curved OFF("curved")
    #define OFF_tangent OFF("tangent")
    #define OFF_spare OFF("spare")
    #define OFF_deepest OFF("deepest")
    #define V_a(d) VAL("a", d)
    #define V_b(d) VAL("b", d)
    #define V_c(d) VAL("c", d)
    #define V_d(d) VAL("d", d)
    #define V_e(d) VAL("e", d)
    #define V_speeds(d) VAL("speeds", d)
    #define V_cold(d) VAL("cold", d)
    #define V_radius(d) VAL("radius", d)
    #define V_soft(d) VAL("soft", d)
    #define V_lift(d) VAL("lift", d)
    """
    const bint OFF_fade
    const bint OFF_floors
    const bint OFF_tip
    const bint OFF_arcs
    const bint OFF_datum
    const bint OFF_ties
    const bint OFF_buried
    const bint OFF_corners
    const bint OFF_deep
    const bint OFF_rejected
    const bint OFF_adiabatic
    const bint OFF_blend
    const bint OFF_density
    const bint OFF_wave
    const bint OFF_offset
    const bint OFF_slivers
    const bint OFF_onenode
    const bint OFF_clamp
    const bint OFF_fallback
    const bint OFF_forcecap
    const bint OFF_lee
    const bint OFF_smooth
    const bint OFF_passes
    const bint OFF_heatcaps
    const bint OFF_entropy
    const bint OFF_unsqueeze
    const bint OFF_pinches
    const bint OFF_refill
    const bint OFF_gaptakers
    const bint OFF_activity
    const bint OFF_thick
    const bint OFF_fill
    const bint OFF_cool
    const bint OFF_ladder
    const bint OFF_kirchhoff
    const bint OFF_shear
    const bint OFF_heatforce
    const bint OFF_middle
    const bint OFF_ribmiddle
    const bint OFF_neumann
    const bint OFF_bounded
    const bint OFF_floorfit
    const bint OFF_graze
    const bint OFF_curved
    const bint OFF_tangent
    const bint OFF_spare
    const bint OFF_deepest
    double V_a(double) noexcept nogil
    double V_b(double) noexcept nogil
    double V_c(double) noexcept nogil
    double V_d(double) noexcept nogil
    double V_e(double) noexcept nogil
    double V_speeds(double) noexcept nogil
    double V_cold(double) noexcept nogil
    double V_radius(double) noexcept nogil
    double V_soft(double) noexcept nogil
    double V_lift(double) noexcept nogil
